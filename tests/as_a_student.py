"""Run student notebooks top to bottom, with the development tools out of reach.

Every cell must run, and every check must give its hint.
"""

import json
import os
import sys
from pathlib import Path

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

ONLY_FOR_DEVELOPERS = ["nbdev", "fastcore", "statsmodels", "mpmath", "crepes", "distributed"]

if __name__ == "__main__":
    sys.modules.update(dict.fromkeys(ONLY_FOR_DEVELOPERS))
    shell = InteractiveShell.instance()
    for path in map(Path, sys.argv[1:]):
        os.chdir(path.parent)
        shell.reset()
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                with capture_output() as shown:
                    result = shell.run_cell(source := "".join(cell["source"]))
                assert result.success, f"{path.name}:\n{source}\n{shown.stdout}"
                if "with check(" in source:
                    assert shown.stdout.startswith("Not yet"), f"{path.name}:\n{source}"
        print(path.name)

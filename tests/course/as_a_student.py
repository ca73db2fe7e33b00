"""Run student notebooks top to bottom, with the development tools out of reach.

Every cell must run, and every check must give its hint. Then each exercise is tried with its
solution, and with the other answers that the source notebook lists in a raw cell after the check:

    #| hide
    # right
    share = 0.33
    # wrong: words that the hint must have
    share = 0.67
"""

import json
import os
import re
import sys
from pathlib import Path

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from evidential.course.folder import read_source

ONLY_FOR_DEVELOPERS = ["nbdev", "fastcore", "statsmodels", "mpmath", "crepes", "distributed"]


def run(source):
    with capture_output() as shown:
        result = shell.run_cell(source)
    assert result.success, f"{path.name}:\n{source}\n{shown.stdout}"
    return shown.stdout


def exercises(cells):
    """Yield each exercise's cell, the id of its check, and its other answers."""
    texts = ["".join(cell["source"]) for cell in cells]
    starts = [at for at, text in enumerate(texts) if "### BEGIN SOLUTION" in text]
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=False):
        check = next(at for at in range(start, end) if texts[at].startswith("with check("))
        listed = "\n".join(texts[at] for at in range(start, end) if cells[at]["cell_type"] == "raw")
        parts = re.split(r"(?m)^# (right|wrong):? *(.*)\n", listed)
        yield cells[start], cells[check]["id"], zip(*[iter(parts[1:])] * 3, strict=True)


def work_through(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = {cell["id"]: "".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"}
    for source in code.values():
        said = run(source)
        assert "with check(" not in source or said.startswith("Not yet"), f"{path.name}:\n{source}"
    original = read_source(Path(path.parent.name, path.name)) if path.name[0].isdigit() else {}
    for cell, check, answers in exercises(original.get("cells", [])):
        for verdict, words, answer in answers:
            before = dict(shell.user_ns)
            run(code[cell["id"]] + "\n" + answer)
            said = run(code[check])
            expected = "Correct." if verdict == "right" else "Not yet."
            assert expected in said and words in said, f"{path.name}:\n{answer}\n{said}"
            shell.user_ns.clear()
            shell.user_ns.update(before)
        run("".join(cell["source"]))
        assert "Correct." in (said := run(code[check])), f"{path.name}: {cell['id']}\n{said}"


if __name__ == "__main__":
    sys.modules.update(dict.fromkeys(ONLY_FOR_DEVELOPERS))
    shell = InteractiveShell.instance()
    for path in [Path(argument).resolve() for argument in sys.argv[1:]]:
        os.chdir(path.parent)
        shell.reset()
        work_through(path)
        print(path.name)

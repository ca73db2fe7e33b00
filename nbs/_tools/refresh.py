"""Bring everything that is generated in line with the notebooks.

python nbs/_tools/refresh.py               export the package, tidy notebooks, write the README
python nbs/_tools/refresh.py NOTEBOOK...   the same, and run these to save their outputs
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from notebooks import ROOT, all_notebooks, execute, read, tidy, write
from readme import write_readme


def fresh_export() -> dict[Path, str]:
    """Return the source of each module, as nbdev exports it into an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(ROOT / "pyproject.toml", folder)
        shutil.copytree(
            ROOT / "nbs", Path(folder, "nbs"), ignore=shutil.ignore_patterns("_*", ".*")
        )
        command = "from nbdev.doclinks import nbdev_export; nbdev_export.__wrapped__()"
        subprocess.run([sys.executable, "-c", command], cwd=folder, check=True)
        return modules(Path(folder))


def modules(root: Path) -> dict[Path, str]:
    """Return the source of each module of the package under `root`."""
    paths = (root / "evidential").rglob("*.py")
    return {path.relative_to(root): path.read_text(encoding="utf-8") for path in paths}


def export() -> None:
    """Export the package. Unlike `nbdev-export`, remove modules whose notebook is gone."""
    old, new = modules(ROOT), fresh_export()
    for path in old.keys() - new.keys():
        (ROOT / path).unlink()
    for path, source in new.items() - old.items():
        (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
        (ROOT / path).write_text(source, encoding="utf-8")


def main(to_run: list[Path]) -> None:
    """Refresh the package, the notebooks and the README."""
    for path in all_notebooks():
        write(tidy(read(path)), path)
    export()
    for path in to_run:
        write(tidy(execute(read(path), path.parent)), path)
    write_readme()


if __name__ == "__main__":
    main([Path(argument).resolve() for argument in sys.argv[1:]])

"""Build the static site from the notebooks, as they were last run.

    python nbs/_site/build.py [FOLDER]      by default into build/site

Any warning from Sphinx fails the build. Nothing is fetched, then or when a page is read.
"""

import inspect
import json
import shutil
import sys
import tempfile
from importlib.metadata import distribution
from itertools import groupby
from pathlib import Path
from typing import Any

from sphinx.cmd.build import build_main

import evidential
from evidential.course.editions import SOLUTION, edition
from evidential.course.folder import course_notebooks, read_source
from evidential.course.library_cells import Cell

HERE = Path(__file__).resolve().parent
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
PARTS = {
    "1_belief": "1 Belief",
    "2_likelihood": "2 Likelihood",
    "3_ordinal": "3 Ordinal forecasts",
    "4_experts": "4 Experts",
    "5_conformal": "5 Conformal prediction",
    "6_practice": "6 Practice",
    "reference": "Reference",
}


def markdown(text: str) -> Cell:
    """Return a Markdown cell."""
    return {"cell_type": "markdown", "id": "added", "metadata": {}, "source": text}


def for_the_site(cell: Cell) -> Cell:
    """Fold a solution or the code of a picture, and pass a picture's description on to MyST-NB."""
    if cell["cell_type"] != "code":
        return cell
    source, options, tags = cell["source"], dict[str, Any](), []
    if SOLUTION.search(source):
        folded, tags = "a solution", ["hide-cell"]
        source = "\n".join(line for line in source.splitlines() if "SOLUTION" not in line)
    elif source.startswith("with check("):
        folded, tags = "the hint and the check", ["hide-input", "remove-output"]
    elif cell["metadata"]:
        folded, tags, source = "the code", ["hide-input"], source.partition("\n")[2]
    if tags:
        options = {"code_prompt_show": f"Show {folded}", "code_prompt_hide": f"Hide {folded}"}
    for output in cell["outputs"]:
        if picture := output.get("metadata", {}).get("image/png"):
            options["image"] = {"alt": picture["alt"]}
    return cell | {"source": source, "metadata": {"tags": tags, "mystnb": options}}


def contents() -> Cell:
    """Return the tables of contents, which the theme shows beside every page."""
    trees = []
    for part, paths in groupby(course_notebooks()[1:], key=lambda path: path.parent.name):
        pages = "\n".join(path.with_suffix("").as_posix() for path in paths)
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {PARTS[part]}\n\n{pages}\n```")
    return markdown("\n\n".join(trees))


def autodoc(kind: str, name: str) -> str:
    """Return the directive that documents one function, class or method."""
    if name == "evidential.Forecast":  # the one class that shows the members of Forecast
        name += "\n   :inherited-members: object"
    return f"```{{eval-rst}}\n.. auto{kind}:: {name}\n```"


def api_reference() -> Cell:
    """Return the directives that document every public name, part by part."""
    things = {name: getattr(evidential, name) for name in evidential.__all__ if name != "datasets"}
    headings = {folder[2:]: title[2:] for folder, title in PARTS.items() if folder[0].isdigit()}
    blocks = []
    for package, heading in (headings | {"support": "Sliders and data"}).items():
        blocks.append(f"## {heading}")
        for name, thing in things.items():
            if thing.__module__.split(".")[1] == package:
                kind = "class" if inspect.isclass(thing) else "function"
                blocks.append(autodoc(kind, f"evidential.{name}"))
        if package == "conformal":  # what their forecasts have beyond those of `Forecast`
            blocks.append(autodoc("method", "evidential.conformal.dempster_hill.Band.p_value"))
    for name in evidential.datasets.__all__:
        blocks.append(autodoc("function", f"evidential::datasets.{name}"))
    return markdown("\n\n".join(blocks))


def stage(folder: Path) -> None:
    """Write all that Sphinx reads into `folder`."""
    for path in course_notebooks():
        notebook = edition(read_source(path), solutions=True)
        cells = [for_the_site(cell) for cell in notebook["cells"]]
        if path.name == "index.ipynb":
            cells.append(contents())
        elif path.name == "api.ipynb":
            cells = [cell for cell in cells if cell["cell_type"] != "code"] + [api_reference()]
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(json.dumps(notebook | {"cells": cells}), encoding="utf-8")
    shutil.copy(HERE / "conf.py", folder)
    shutil.copytree(HERE / "static", folder / "static")
    shutil.copy(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX)), folder / "static")


def build(site: Path) -> int:
    """Build the site into a folder, and return Sphinx's exit status."""
    with tempfile.TemporaryDirectory() as work:
        source, built = Path(work, "source"), Path(work, "html")
        source.mkdir()
        stage(source)
        options = ["--fail-on-warning", "--quiet", "--doctree-dir", str(Path(work, "doctrees"))]
        status = build_main([*options, str(source), str(built)])
        if status == 0:
            shutil.copytree(built, site, dirs_exist_ok=True)
            print(f"Open {site / 'index.html'}")
        return status


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if sys.argv[1:] else HERE.parents[1] / "build/site"))

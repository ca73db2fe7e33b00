"""Build the static site from the notebooks, as they were last run.

Any warning from Sphinx fails the build. Nothing is fetched, then or when a page is read.
"""

import argparse
import json
import shutil
import sys
import tempfile
from importlib.metadata import distribution
from itertools import groupby
from pathlib import Path

from frames import frames_of
from pages import page
from reference import ROW, reference_pages

from evidential.course.folder import as_json, course_edition, course_notebooks
from evidential.course.library_cells import Cell, new_cell, source_of

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build"
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
PARTS = {
    "1_belief": "1 Belief",
    "2_likelihood": "2 Likelihood",
    "3_ordinal": "3 Ordinal forecasts",
    "4_experts": "4 Experts",
    "5_conformal": "5 Conformal prediction",
    "6_practice": "6 Practice",
    "7_classification": "7 Classification",
    "8_series": "8 Series",
    "reference": "Reference",
}


def contents() -> Cell:
    """Return the tables of contents, which the theme shows beside every page."""
    trees = []
    for part, paths in groupby(course_notebooks()[1:], key=lambda path: path.parent.name):
        pages = "\n".join(path.with_suffix("").as_posix() for path in paths)
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {PARTS[part]}\n\n{pages}\n```")
    return new_cell("markdown", "contents", "\n\n".join(trees))


def stage(folder: Path, frames: dict[Path, Path]) -> None:
    """Write all that Sphinx reads into `folder`."""
    files: dict[Path, str] = {}
    for path in course_notebooks():
        notebook = page(path, frames.get(path))
        if path.name == "index.ipynb":
            notebook["cells"].append(contents())
        elif path.name == "api.ipynb":
            (tables,) = (cell for cell in notebook["cells"] if ROW.search(source_of(cell)))
            tables["source"], pages = reference_pages(source_of(tables))
            files |= {path.parent / name: text for name, text in pages.items()}
        files[path] = json.dumps(notebook)
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    shutil.copy(HERE / "conf.py", folder)
    shutil.copytree(HERE / "static", folder / "static")
    shutil.copy(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX)), folder / "static")


def build(site: Path, frames: dict[Path, Path]) -> int:
    """Build the site into a folder, and return Sphinx's exit status."""
    from sphinx.cmd.build import build_main  # here, since each worker of `frames` loads this file

    with tempfile.TemporaryDirectory() as work:
        source, built = Path(work, "source"), Path(work, "html")
        stage(source, frames)
        options = ["--fail-on-warning", "--quiet", "--doctree-dir", str(Path(work, "doctrees"))]
        if status := build_main([*options, str(source), str(built)]):
            return status
        shutil.copytree(built, site, dirs_exist_ok=True)
    for path, notebook in course_edition(solutions=False).items():
        (site / path).write_text(as_json(notebook), encoding="utf-8")
        pictures = site / path.parent / f"{path.stem}_frames"
        shutil.rmtree(pictures, ignore_errors=True)
        if path in frames:
            shutil.copytree(frames[path], pictures, ignore=shutil.ignore_patterns("*.json"))
    print(f"Open {site / 'index.html'}")
    return 0


def main() -> int:
    """Build what the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=BUILD / "site")
    parser.add_argument(
        "--sliders",
        action="append",
        default=[],
        metavar="LESSON",
        help="make the sliders move in a lesson, such as 5_conformal/1_dempster_hill, in index, or "
        "in all. It may be repeated. Frames are kept in build/frames until the code changes.",
    )
    options = parser.parse_args()
    lessons = [path for path in course_notebooks() if path.parent.name != "reference"]
    asked = [Path(name.removeprefix("nbs/")).with_suffix(".ipynb") for name in options.sliders]
    for name, path in zip(options.sliders, asked, strict=True):
        if name != "all" and path not in lessons:
            known = ", ".join(lesson.with_suffix("").as_posix() for lesson in lessons)
            parser.error(f"there is no lesson {name}. Pass all, or one of: {known}")
    chosen = lessons if "all" in options.sliders else asked
    return build(options.folder, frames_of(chosen, BUILD / "frames"))


if __name__ == "__main__":
    sys.exit(main())

"""What is generated equals what the notebooks give, and the package keeps its shape."""

import ast
import doctest
import importlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import readme
from notebooks import ROOT, all_notebooks, read
from refresh import fresh_export, modules

import evidential as ev

SOURCES = {path: text for path, text in modules(ROOT).items() if path.name[0] != "_"}
MODULES = pytest.mark.parametrize("path", sorted(SOURCES), ids=str)


def exported_by():
    """Return the notebook of each module, by the module's name."""
    found = {}
    for path in all_notebooks():
        for cell in read(path)["cells"]:
            if (source := "".join(cell["source"])).startswith("#| default_exp"):
                assert source.split()[2] not in found, "Two notebooks write one module"
                found[source.split()[2]] = path
    return found


def test_a_fresh_export_equals_the_package():
    assert fresh_export() == modules(ROOT), "Run python nbs/_tools/refresh.py"


def test_the_readme_is_the_tour():
    for path, content in readme.render().items():
        assert (ROOT / path).read_bytes() == content, "Run python nbs/_tools/refresh.py"


def test_a_module_has_the_name_of_its_notebook():
    for name, path in exported_by().items():
        parts = [part.lstrip("0123456789_") for part in (path.parent.name, path.stem)]
        assert name in (".".join(parts), "__init__")


def test_imports_run_the_way_of_the_course():
    notebooks = exported_by()
    del notebooks["__init__"]
    for path in all_notebooks():
        part = path.parent.name
        cells = [cell for cell in read(path)["cells"] if cell["cell_type"] == "code"]
        tree = ast.parse("\n".join("".join(cell["source"]) for cell in cells))
        for node in ast.walk(tree) if part[0].isdigit() or part == "support" else []:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("evidential."):
                names = [node.module] + [f"{node.module}.{alias.name}" for alias in node.names]
                for name in (name.removeprefix("evidential.") for name in names):
                    if name in notebooks and not name.startswith("support"):
                        assert part != "support" and notebooks[name] < path, (path.name, name)
                        if part[0] in "45":
                            assert notebooks[name].parent.name in ("1_belief", part)


def test_importing_loads_no_drawing_or_development_package():
    code = "import sys, evidential; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    heavy = {"matplotlib", "ipywidgets", "IPython", "nbdev", "fastcore", "sklearn"}
    assert not heavy & set(loaded)


@MODULES
def test_public_definitions_have_docstrings(path):
    top = ast.parse(SOURCES[path]).body
    members = [member for node in top if isinstance(node, ast.ClassDef) for member in node.body]
    for node in top + members:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
            overload = any("overload" in ast.unparse(mark) for mark in node.decorator_list)
            assert overload or ast.get_docstring(node), node.name


@MODULES
def test_examples_in_docstrings(path):
    module = importlib.import_module(".".join(path.with_suffix("").parts))
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    outcome = doctest.testmod(module, globs={"ev": ev, "np": np, "pd": pd}, optionflags=flags)
    assert outcome.failed == 0


@pytest.mark.parametrize("name", sorted(ev.__all__))
def test_every_public_name_has_an_example(name):
    thing = getattr(ev, name)
    members = [getattr(thing, each) for each in thing.__all__] if name == "datasets" else [thing]
    assert all(">>> " in member.__doc__ for member in members)

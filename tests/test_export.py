"""What is generated equals what the notebooks give, and its docstrings hold."""

import ast
import doctest
import importlib

import numpy as np
import pandas as pd
import pytest
import readme
from notebooks import ROOT
from refresh import fresh_export, modules

import evidential as ev

SOURCES = {path: text for path, text in modules(ROOT).items() if path.name[0] != "_"}
MODULES = pytest.mark.parametrize("path", sorted(SOURCES), ids=str)


def test_a_fresh_export_equals_the_package():
    assert fresh_export() == modules(ROOT), "Run python nbs/_tools/refresh.py"


def test_the_readme_is_the_tour():
    for path, content in readme.render().items():
        assert (ROOT / path).read_bytes() == content, "Run python nbs/_tools/refresh.py"


@MODULES
def test_public_definitions_have_docstrings(path):
    top = ast.parse(SOURCES[path]).body
    members = [member for node in top if isinstance(node, ast.ClassDef) for member in node.body]
    for node in top + members:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
            overload = any("overload" in ast.unparse(mark) for mark in node.decorator_list)
            assert overload or ast.get_docstring(node), node.name


@pytest.mark.parametrize("path", [p for p in sorted(SOURCES) if ">>> " in SOURCES[p]], ids=str)
def test_examples_in_docstrings(path):
    module = importlib.import_module(".".join(path.with_suffix("").parts))
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    outcome = doctest.testmod(module, globs={"ev": ev, "np": np, "pd": pd}, optionflags=flags)
    assert outcome.attempted > 0 and outcome.failed == 0


@pytest.mark.parametrize("name", sorted(ev.__all__))
def test_every_public_name_has_an_example(name):
    thing = getattr(ev, name)
    members = [getattr(thing, each) for each in thing.__all__] if name == "datasets" else [thing]
    assert all(">>> " in member.__doc__ for member in members)

"""A page for each public name, reached from the tables of `reference/api.ipynb`."""

import inspect
import re
from operator import attrgetter
from typing import Any

import evidential

# A row of the tables: the name, what it does, and a link to its lesson.
ROW = re.compile(r"(?m)^\| `([\w.]+)` \|(.*)\| (\[.*\]\()(.*)\) \|$")
# The results that have members of their own, by the name that returns them. No user makes one.
RESULTS = {
    "decide": "evidential.belief.decisions.Decision",
    "ExpertPanel": "evidential.experts.pooling.PooledForecast",
    "drift": "evidential.series.support.fortunes.Drift",
    "forecast_dempster_hill": "evidential.conformal.dempster_hill.Band",
}
PLAIN_TYPES = {
    "ArrayLike": "array_like",
    "Floats": "ndarray of float",
    "Ints": "ndarray of int",
    "Flags": "ndarray of bool",
    "Seed": "int, Generator or None",
    "Numbers": "float or ndarray",
    "pd": "pandas",
    "np": "numpy",
}


def directive(name: str) -> str:
    """Return the reStructuredText that documents a function or a class."""
    if not inspect.isclass(attrgetter(name)(evidential)):
        return f".. autofunction:: evidential::{name}"
    own = "\n   :inherited-members: object" * (name == "Forecast")  # no other class repeats these
    return f".. autoclass:: {name}{own}"


def name_page(name: str, lesson: str) -> str:
    """Return the page of one public name, in Markdown."""
    thing, opening = attrgetter(name)(evidential), f"Taught in {lesson}."
    if inspect.isclass(thing) and evidential.Forecast in thing.__mro__[1:]:
        opening += " It has all the methods of [`Forecast`](evidential.Forecast.md) too."
    if name == "datasets":
        blocks = [directive(f"datasets.{each}") for each in thing.__all__]
    else:
        blocks = [directive(name)]
    if name in RESULTS:
        blocks += [".. rubric:: The result", f".. autoclass:: {RESULTS[name]}()"]
    text = "\n\n".join([".. currentmodule:: evidential", *blocks])
    return f"# {name}\n\n{opening}\n\n```{{eval-rst}}\n{text}\n```\n"


def reference_pages(tables: str) -> tuple[str, dict[str, str]]:
    """Return the tables with each name linked to its page, and those pages by their paths."""
    pages = {
        f"api/evidential.{name}.md": name_page(name, f"{link.replace('[', '[lesson ')}../{path})")
        for name, _, link, path in ROW.findall(tables)
    }
    linked = ROW.sub(r"| [`\1`](api/evidential.\1.md) |\2| \3\4) |", tables)
    listing = "\n".join(sorted(pages, key=str.lower))
    return f"{linked}\n\n```{{toctree}}\n:hidden:\n\n{listing}\n```", pages


def plain_type(annotation: Any) -> str:
    """Return an annotation as it was written, in the words of SciPy's pages. `Any` says nothing."""
    text = str(getattr(annotation, "__forward_arg__", annotation)).strip("'")
    text = re.sub(r"\[(\[.*?\]|Any|\.\.\.)(, \w+)?\]", "", text).replace(" | ", " or ")
    text = re.sub(r"\w+", lambda word: PLAIN_TYPES.get(word[0], word[0]), text)
    return "" if text == "Any" else text


def add_types(app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """Put the type of each documented argument into a docstring's fields."""
    annotations = getattr(thing.__init__ if what == "class" else thing, "__annotations__", {})
    for at, line in reversed(list(enumerate(lines))):
        field = re.match(r":param (\w+):", line)
        if field and (kind := plain_type(annotations.get(field[1], "Any"))):
            lines.insert(at, f":type {field[1]}: {kind}")


def setup(app: Any) -> None:
    """Let Sphinx load this module as an extension. It runs after Napoleon has made the fields."""
    app.connect("autodoc-process-docstring", add_types, priority=600)

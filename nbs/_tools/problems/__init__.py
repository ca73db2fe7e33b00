"""Graded problems. Each part's module has `PROBLEMS`: functions from a generator to a `Problem`."""

from dataclasses import dataclass, field
from inspect import cleandoc
from typing import Any

import numpy as np

IMPORTS = "import numpy as np\nfrom scipy import optimize, stats\n\nimport evidential as ev"


@dataclass(frozen=True)
class Problem:
    """One problem, with its numbers put in.

    Attributes
    ----------
    statement
        What the student reads, in Markdown. It names each variable to set, and the digits wanted.
    solution
        Code that sets those variables or, if there are none, a model answer for a person to use.
    within
        How far from the solution's value each variable may be.
    second_route
        Code that asserts the solution's values by other means. It runs each time that a set is
        written, so no seed can give a class a wrong key.
    """

    title: str
    points: int
    statement: str
    solution: str
    within: dict[str, float] = field(default_factory=dict)
    second_route: str = ""

    def answers(self) -> dict[str, Any]:
        """Run the solution and its second route, and return the value of each variable."""
        if not self.within:
            return {}
        names: dict[str, Any] = {}
        exec(f"{IMPORTS}\n{cleandoc(self.solution)}", names)
        found = {name: np.round(names[name], 8).tolist() for name in self.within}
        exec(cleandoc(self.second_route), names)
        return found


def pick(rng: np.random.Generator, least: float, most: float, digits: int = 2) -> float:
    """Return a number between two others that has few digits."""
    return round(rng.uniform(least, most), digits)


def whole(rng: np.random.Generator, least: int, most: int) -> int:
    """Return a whole number from `least` to `most`."""
    return int(rng.integers(least, most + 1))


def listed(values: Any) -> str:
    """Return numbers as a sentence lists them."""
    return ", ".join(f"{value:g}" for value in values)

import numpy as np

import evidential as ev


def random_intervals():
    rng = np.random.default_rng(0)
    low = rng.normal(size=300).round(1)
    return ev.IntervalBelief.from_arrays(low, low + rng.exponential(size=300).round(1))


def random_triangles():
    mass = np.triu(np.random.default_rng(1).exponential(size=(2, 3, 4, 4)) ** 3)
    mass /= mass.sum(axis=(-2, -1), keepdims=True)
    return ev.OrdinalForecast(mass, categories=["<5", "$10–$20", "b", "a"])


CASES = {
    "overlapping": lambda: ev.IntervalBelief({(20, 24): 0.5, (22, 28): 0.3, (15, 35): 0.2}),
    "point": lambda: ev.IntervalBelief({(3, 3): 1}),
    "vacuous": lambda: ev.IntervalBelief({(-np.inf, np.inf): 1}),
    "rays": lambda: ev.IntervalBelief({(-np.inf, 1): 0.04, (1, 2): 0.95, (2, np.inf): 0.01}),
    "whole": lambda: ev.IntervalBelief({(2, 4): 0.6, (5, 5): 0.1}, domain=(0, 9), discrete=True),
    "many": random_intervals,
    "triangles": random_triangles,
    "numeric labels": lambda: ev.OrdinalForecast(
        [[0, 0, 0], [0, 0.2, 0.3], [0, 0, 0.5]], categories=[-1.5, 0, 10]
    ),
}

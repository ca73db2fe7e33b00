import numpy as np

import evidential as ev

SAMPLE = [9.8, 10.4, 10.1, 9.5, 10.9, 10.2]


def line(levels):
    x, y = [1, 2, 3, 4, 5], [2.1, 3.9, 6.2, 7.8, 10.1]
    return ev.forecast_linear(x, y, [0, 3, 40], intercept=levels == "uniform", levels=levels)


CLOSED = {
    "binomial": lambda: ev.forecast_binomial(5, 15, size=10),
    "binomial, no successes": lambda: ev.forecast_binomial(0, 12, size=10, levels="half_chi2"),
    "binomial, no trials": lambda: ev.forecast_binomial(0, 0, size=3),
    "binomial, far ahead": lambda: ev.forecast_binomial(5, 15, size=10_000, levels="chi2"),
    "binomial, one cut": lambda: ev.forecast_binomial(7, 7, size=20, levels=0.15),
    "poisson": lambda: ev.forecast_poisson([2, 5, 3]),
    "poisson, no events": lambda: ev.forecast_poisson([0, 0, 0]),
    "normal": lambda: ev.forecast_normal(SAMPLE),
    "normal, a pair": lambda: ev.forecast_normal([1, 2], levels="half_chi2"),
    "normal, one cut": lambda: ev.forecast_normal(np.array(SAMPLE) / 50 + 1e6, levels=0.3),
    "linear": lambda: line("uniform"),
    "linear, through the origin": lambda: line("chi2"),
}
CASES = {name: (build, 1e-5) for name, build in CLOSED.items()}

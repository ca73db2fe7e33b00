"""Textbook models, each in two parametrizations, and a brute force to hold `Likelihood` against.

Run this file to print the whole table. `test_textbook_models.py` tests a part of it.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import betaln, expit, gammaln, logit

import evidential as ev

FREE, POSITIVE, SHARE = (None, None), (0, None), (0, 1)


class Model(NamedTuple):
    """A model in its usual parameters, and the grid that covers its cuts."""

    terms: Callable[..., Any]  # of the data and the parameters: a log-likelihood for each datum
    data: Any
    start: list[float]
    bounds: list[tuple[float | None, float | None]]
    spans: list[tuple[float, float]]  # in the free parameters: logs and logits
    family: Any = None
    law: Callable[..., dict[str, Any]] | None = None

    def usual(self, free):
        """Return the usual parameters, given the free ones."""
        back = {FREE: np.asarray, POSITIVE: np.exp, SHARE: expit}
        return [back[bound](value) for bound, value in zip(self.bounds, free, strict=True)]

    def fit(self, free, kind):
        """Fit in the free parameters or the usual ones, with the data held in `kind`."""
        data, read = kind(self.data), self.usual if free else tuple
        forth = {FREE: float, POSITIVE: np.log, SHARE: logit}
        start = [forth[b](v) for b, v in zip(self.bounds, self.start, strict=True)]
        fit = ev.Likelihood(
            lambda t: np.sum(self.terms(data, *read(t))),
            start if free else self.start,
            bounds=None if free else self.bounds,
        )
        return fit, read

    def grid(self, size):
        """Return a grid of the usual parameters, and the log-likelihood at each point."""
        axes = [np.linspace(*span, size) for span in self.spans]
        theta = self.usual([axis.ravel() for axis in np.meshgrid(*axes)])
        with np.errstate(all="ignore"):
            values, counts = np.unique(self.data, return_counts=True)
            heights = sum(n * self.terms(y, *theta) for y, n in zip(values, counts, strict=True))
        keep = heights > np.nanmax(heights) - 12
        return np.array(theta)[:, keep], heights[keep]


def by_grid(heights, chances):
    """Return the mean least and greatest of `chances` on the cuts of a grid of log-likelihoods."""
    order = np.argsort(-heights)
    mass = -np.diff(np.exp(heights[order] - heights.max()), append=0)
    return [extreme.accumulate(chances[order]) @ mass for extreme in (np.minimum, np.maximum)]


def negative_binomial(y, mean, size):
    odds = size * np.log(size / (size + mean)) + y * np.log(mean / (size + mean))
    return gammaln(y + size) - gammaln(size) + odds


def student(y, scale, df):
    height = gammaln((df + 1) / 2) - gammaln(df / 2) - np.log(df) / 2 - np.log(scale)
    return height - (df + 1) / 2 * np.log(1 + (y / scale) ** 2 / df)


def extreme_value(y, place, scale, shape):
    t = (1 + shape * (y - place) / scale) ** (-1 / shape)
    return (shape + 1) * np.log(t) - t - np.log(scale)


def censored_weibull(y, shape, scale):
    return (y < 12) * (np.log(shape / scale) + (shape - 1) * np.log(y / scale)) - (
        y / scale
    ) ** shape


def tobit(y, mean, spread):
    seen = -np.log(spread) - ((y - mean) / spread) ** 2 / 2
    return (y > 0) * seen + (y == 0) * stats.norm.logcdf(-mean / spread)


def zero_inflated(y, extra, rate):
    return np.log((y == 0) * extra + (1 - extra) * np.exp(y * np.log(rate) - rate - gammaln(y + 1)))


def counts(data, means):
    return Model(
        negative_binomial,
        np.array(data),
        [1, 1],
        [POSITIVE] * 2,
        [means, (-1.5, 13)],
        stats.nbinom,
        lambda mean, size: {"n": size, "p": size / (size + mean)},
    )


def seeded(seed):
    return np.random.default_rng(seed)


TWO = [POSITIVE, POSITIVE]
MODELS = {
    "gamma": Model(
        lambda y, a, s: (a - 1) * np.log(y) - y / s - gammaln(a) - a * np.log(s),
        seeded(0).gamma(3, 2, 30),
        [1, 1],
        TWO,
        [(-0.5, 2.3), (-0.7, 2.6)],
        stats.gamma,
        lambda a, s: {"a": a, "scale": s},
    ),
    "Gumbel": Model(
        lambda y, a, b: -np.log(b) - (y - a) / b - np.exp((a - y) / b),
        seeded(1).gumbel(23, 12, 24),
        [20, 10],
        [FREE, POSITIVE],
        [(5, 40), (1.4, 3.4)],
        stats.gumbel_r,
        lambda a, b: {"loc": a, "scale": b},
    ),
    "generalized extreme value": Model(
        extreme_value,
        stats.genextreme.rvs(-0.15, 30, 8, size=40, random_state=seeded(2)),
        [30, 10, 0.1],
        [FREE, POSITIVE, FREE],
        [(23, 37), (1.3, 2.8), (-0.601, 1)],
        stats.genextreme,
        lambda a, b, c: {"loc": a, "scale": b, "c": -c},
    ),
    "generalized Pareto": Model(
        lambda y, s, c: -np.log(s) - (1 + 1 / c) * np.log(1 + c * y / s),
        stats.genpareto.rvs(0.1, scale=5, size=50, random_state=seeded(3)),
        [1, 0.1],
        [POSITIVE, FREE],
        [(0.3, 3), (-0.901, 1.5)],
        stats.genpareto,
        lambda s, c: {"scale": s, "c": c},
    ),
    "censored Weibull": Model(
        censored_weibull,
        np.minimum(10 * seeded(4).weibull(1.5, 30), 12),
        [1, 1],
        TWO,
        [(-1, 1.5), (1.4, 4.4)],
        stats.weibull_min,
        lambda c, s: {"c": c, "scale": s},
    ),
    "censored normal": Model(
        tobit,
        np.maximum(seeded(5).normal(1, 2, 30), 0),
        [0, 1],
        [FREE, POSITIVE],
        [(-4, 3), (-0.3, 2)],
        stats.norm,
        lambda m, s: {"loc": m, "scale": s},
    ),
    "zero-inflated Poisson": Model(
        zero_inflated,
        seeded(6).poisson(2, 40) * (seeded(7).random(40) > 0.15),
        [0.5, 1],
        [SHARE, POSITIVE],
        [(-11, 1), (-0.3, 1.5)],
        stats.poisson,
        lambda extra, rate: {"mu": (1 - extra) * rate},
    ),
    "negative binomial": counts(seeded(34).negative_binomial(5, 0.5, 30), (1, 2.3)),
    "negative binomial, near Poisson": counts(
        [2, 5, 3, 8, 4, 1, 6, 3, 9, 4, 2, 7, 5, 3, 0, 4], (0.3, 2.7)
    ),
    "negative binomial, best as Poisson": counts([3, 4, 5, 4, 3, 6, 4, 2, 5, 4, 7, 3], (0.4, 2.4)),
    "Student t": Model(
        student,
        seeded(8).standard_t(5, 40),
        [1, 5],
        TWO,
        [(-1.3, 1), (-0.7, 13)],
        stats.t,
        lambda s, df: {"scale": s, "df": df},
    ),
    "beta-binomial": Model(
        lambda y, m, n: betaln(y + m * n, 10 - y + (1 - m) * n) - betaln(m * n, (1 - m) * n),
        seeded(9).binomial(10, seeded(10).beta(6, 12, 25)),
        [0.5, 2],
        [SHARE, POSITIVE],
        [(-1.8, 0.4), (0, 13)],
        stats.binom,
        lambda m, n: {"n": 10, "p": m},
    ),
    "Lomax": Model(
        lambda y, a, s: np.log(a / s) - (a + 1) * np.log(1 + y / s),
        stats.lomax.rvs(4, scale=10, size=30, random_state=seeded(11)),
        [1, 1],
        TWO,
        [(-1.5, 10), (-2, 12)],
        stats.lomax,
        lambda a, s: {"c": a, "scale": s},
    ),
    "Pareto, with its threshold": Model(
        lambda y, a, m: np.log(a) + a * np.log(m) - (a + 1) * np.log(y) + 0 * np.sqrt(y - m),
        3 * np.append(1, stats.pareto.rvs(2.5, size=19, random_state=seeded(12))),
        [1, 1],
        TWO,
        [(-0.5, 2.2), (0.6, np.log(3) - 1e-12)],
        stats.pareto,
        lambda a, m: {"b": a, "scale": m},
    ),
    "Cauchy": Model(
        lambda y, a, b: -np.log(b) - np.log1p(((y - a) / b) ** 2),
        seeded(13).standard_cauchy(20),
        [1, 1],
        [FREE, POSITIVE],
        [(-3.5, 3.5), (-2.3, 2)],
        stats.cauchy,
        lambda a, b: {"loc": a, "scale": b},
    ),
}


def print_table(names):
    """Print, for each fit, how far it is above the grid's peak and from the grid's answers."""
    for name in names:
        model = MODELS[name]
        theta, heights = model.grid(900 if len(model.start) == 2 else 120)
        best = model.law(*theta[:, heights.argmax()])
        y = model.family.ppf([0.1, 0.5, 0.9], **best)
        cdfs = np.transpose(
            [by_grid(heights, model.family.cdf(at, **model.law(*theta))) for at in y]
        )
        x = np.quantile(theta[0, heights > heights.max() - 2], [0.05, 0.95], method="nearest")
        profile = [np.exp(heights[theta[0] == at].max() - heights.max()) for at in x]
        for free in (False, True):
            for kind in (np.asarray, pd.Series):
                began = time.process_time()
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    fit, read = model.fit(free, kind)
                    first = fit.profile(lambda t, read=read: read(t)[0]).pl(x)
                    forecast = fit.forecast(model.family, lambda t, m=model, r=read: m.law(*r(t)))
                above = model.terms(model.data, *read(fit.mle)).sum() - heights.max()
                misses = np.abs(first - profile).max(), np.abs(forecast.cdf(y) - cdfs).max()
                print(
                    f"{name} | {'free' if free else 'usual'} | {kind.__name__} | {above:.0e} | "
                    f"{misses[0]:.0e} | {misses[1]:.0e} | {time.process_time() - began:.1f} s",
                    *(warning.message for warning in caught),
                    flush=True,
                )


if __name__ == "__main__":
    print_table(sys.argv[1:] or MODELS)

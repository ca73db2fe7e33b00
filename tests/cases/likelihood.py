from functools import cache, partial

import numpy as np
from scipy import stats
from scipy.special import xlog1py, xlogy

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


@cache
def gumbel():
    rain = np.array([27.7, 17.3, 27.4, 34.5, 54.1, 32.5, 38.4, 9.1])
    return ev.Likelihood(partial(gumbel_loglik, rain), [20, 10], bounds=[(None, None), (0, None)])


def gumbel_loglik(rain, theta):
    z = (rain - theta[0]) / theta[1]
    return np.sum(-np.log(theta[1]) - z - np.exp(-z))


def rate(successes, failures):
    return ev.Likelihood(
        lambda t: xlogy(successes, t[0]) + xlog1py(failures, -t[0]), [0.5], bounds=[(0, 1)]
    )


def ten_trials(successes, failures, levels):
    return rate(successes, failures).forecast(
        stats.binom, lambda t: {"n": 10, "p": t[0]}, levels=levels
    )


SEARCHED = {
    "profile": lambda: gumbel().profile(lambda t: t[0] + 3 * t[1]),
    "profile, on a bound": lambda: rate(0, 9).profile("theta", levels="half_chi2"),
    "profile, unbounded": lambda: ev.Bass([5, 3, 2, 5, 7, 12, 6, 5]).likelihood.profile("m"),
    "posterior": lambda: rate(5, 10).posterior(stats.beta(0.5, 0.5)),
    "posterior, a batch": lambda: gumbel().posterior([stats.norm(25, 10), stats.expon(0, 10)]),
    "any family": lambda: gumbel().forecast(stats.gumbel_r, lambda t: {"loc": t[0], "scale": t[1]}),
    "any family, bounded": lambda: rate(5, 10).forecast(
        stats.beta, lambda t: {"a": 1 + 4 * t[0], "b": 0.7}, levels=0.2
    ),
    "any family, discrete": lambda: ten_trials(5, 10, "chi2"),
    "any family, discrete, on a bound": lambda: ten_trials(0, 12, "uniform"),
    "bass": lambda: ev.Bass([5, 3, 2, 5, 7, 12], population=209).forecast(9, 10),
    "bass, nobody left": lambda: ev.Bass([2, 5, 3], population=10).forecast(3, 4),
    "bass, in lots": lambda: ev.Bass([0.4, 2.3, 1.1, 4.6, 2.1, 0.8], dispersion=0.7).forecast(6, 7),
    "bass, in lots, few left": lambda: ev.Bass(
        [5, 19, 11, 30, 9], population=90, dispersion="estimate"
    ).forecast(5, 8),
    "bass, no bound": lambda: ev.Bass([5, 3, 2, 5, 7, 12, 6, 5]).forecast(8, np.inf),
    "bass, still growing": lambda: ev.Bass([5, 3, 2, 5, 7, 12]).forecast(6, np.inf),
}
CASES |= {name: (build, 1e-3) for name, build in SEARCHED.items()}

"""A slow, plain profile likelihood that shares no code with the library."""

import numpy as np
from scipy import optimize, special


def slow_contours(x, y, count, x_new, link="logit", weights=None):
    """Return a function that gives the height of hill j at a place p."""
    x, y = np.reshape(x, (len(y), -1)) - np.asarray(x_new, float), np.asarray(y)
    x, weights = (
        x / np.maximum(x.std(axis=0), 1e-9),
        np.ones(len(y)) if weights is None else weights,
    )
    log_cdf, quantile = {
        "logit": (special.log_expit, special.logit),
        "probit": (special.log_ndtr, special.ndtri),
    }[link]

    def cost(free, j, value):
        b, gaps = free[: x.shape[1]], free[x.shape[1] :]
        t = np.append(0, gaps.cumsum())
        t = np.r_[-np.inf, t - t[j] + value, np.inf]
        up, low = t[y + 1] - x @ b, t[y] - x @ b
        up, low = np.where(up > -low, [-low, -up], [up, low])
        return -weights @ (log_cdf(up) + np.log(1e-300 - np.expm1(log_cdf(low) - log_cdf(up))))

    seen = np.bincount(y, minlength=count)[1:-1] > 0
    start = np.r_[np.zeros(x.shape[1]), np.ones(count - 2)]
    box = [(None, None)] * x.shape[1] + [(1e-4 * one, None) for one in seen]

    def least(f, start, box):
        if not len(start):
            return f(start)
        for _ in range(2):
            found = optimize.minimize(
                f,
                start,
                method="L-BFGS-B",
                bounds=box,
                jac="3-point",
                options={"ftol": 1e-15, "gtol": 1e-10},
            )
            start = found.x
        return found.fun

    peak = least(lambda z: cost(z[1:], 0, z[0]), np.r_[0, start], [(None, None), *box])
    return lambda j, p: np.exp(peak - least(lambda z: cost(z, j, quantile(p)), start, box))

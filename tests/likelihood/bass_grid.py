"""The Bass forecast by brute force, sharing no code with the library."""

import numpy as np
from scipy import stats
from scipy.special import xlog1py, xlogy

RADII = np.linspace(0, 5, 21)


class Brute:
    """For given (p, q), the data's depth leaves a range for the total so far: c or m follows."""

    def __init__(self, counts, edges, population, window):
        self.counts, self.edges, self.population, self.window = counts, edges, population, window
        self.total, self.top = float(np.sum(counts)), 0
        steps = np.sinh(np.linspace(0, 4, 5000)) / np.sqrt(self.total)
        self.tables = []
        for sign in (-1, 1):
            totals = np.minimum(self.total * np.exp(sign * steps), population or np.inf)
            self.tables.append((np.sqrt(2 * np.maximum(self.cost(totals), 0)), totals))

    def cost(self, expected):
        if not self.population:
            return expected - self.total - self.total * np.log(expected / self.total)
        waiting = self.population - self.total
        rest = xlog1py(waiting, (self.total - expected) / waiting)
        return -self.total * np.log(expected / self.total) - rest

    def parts(self, points):
        """Return the depth of the shape, the window's size, and the greatest total allowed."""
        p, q = np.exp(points[:, 0]), points[:, 1]

        def between(a, b):
            early, late = np.exp(-(p + q) * a), np.exp(-(p + q) * b)
            return (
                (p + q)
                * early
                / (p + q * early)
                * p
                / (p + q * late)
                * -np.expm1((p + q) * (a - b))
            )

        so_far, edges = between(0, self.edges[-1]), self.edges[:, None]
        shares = between(edges[:-1], edges[1:]) / so_far
        height = xlogy(np.asarray(self.counts)[:, None], shares).sum(axis=0)
        most = so_far * (self.population or np.inf)
        return self.top - height, between(*self.window) / so_far, most

    def depth(self, parts):
        return np.nan_to_num(parts[0] + self.cost(np.minimum(parts[2], self.total)), nan=1e300)

    def merit(self, parts, sign, radius):
        """Return the signed log of the window's chance or mean. Off the cut it is very low."""
        room = np.sqrt(2 * np.maximum(radius**2 / 2 - parts[0], 0))
        total = np.minimum(np.interp(room, *self.tables[sign > 0]), parts[2])
        value = total * parts[1] / (self.population - total if self.population else 1)
        over = self.depth(parts) - radius**2 / 2
        return np.where(over > 0, -1e3 - over, sign * np.log(np.maximum(value, 1e-300)))

    def zoom(self, merit, cloud, rng, rounds):
        """Scatter points about the best ones, in the shape of the best ones, again and again."""
        for _ in range(rounds):
            best = cloud[np.argsort(-merit(self.parts(cloud)))[:25]]
            mix = rng.normal(size=(250, 25)) * rng.choice([0.15, 0.4, 1], (250, 1))
            fresh = best[0] + mix @ (best - best.mean(axis=0))
            fresh[:30] += rng.normal(size=(30, 2)) * np.geomspace(1e-7, 0.3, 30)[:, None]
            cloud = np.vstack([best, np.clip(fresh, [-300, 0], [6, 100])])
        return cloud


@np.errstate(all="ignore")
def extremes(counts, population, window, edges=None):
    """Return the least and greatest chance, or mean, at each of `RADII`: a grid, then zooms."""
    edges = np.arange(len(counts) + 1.0) if edges is None else np.asarray(edges, dtype=float)
    model, rng = Brute(counts, edges, population, window), np.random.default_rng(0)
    log_p = np.append(np.linspace(-40, -12.1, 60), np.linspace(-12, 2.5, 240))
    q = np.append(0, np.geomspace(0.003, 15, 200)) / np.diff(edges).min()
    grid = np.stack(np.meshgrid(log_p, q), axis=-1).reshape(-1, 2)
    peak = model.zoom(lambda parts: -model.depth(parts), grid, rng, 80)[:1]
    model.top = -model.depth(model.parts(peak))[0]
    grid = np.vstack([peak, grid[model.depth(model.parts(grid)) < 30]])
    on_grid, ends = model.parts(grid), np.empty((2, len(RADII)))
    for side, sign in enumerate([-1, 1]):
        cloud = peak
        for at, radius in enumerate(RADII):

            def merit(parts, sign=sign, radius=radius):
                return model.merit(parts, sign, max(radius, 1e-5))

            starts = [cloud, grid[np.argsort(-merit(on_grid))[:25]]]
            clouds = [model.zoom(merit, np.resize(start, (280, 2)), rng, 25) for start in starts]
            cloud = max(clouds, key=lambda points: merit(model.parts(points)).max())
            ends[side, at] = sign * merit(model.parts(cloud)).max()
    return np.exp(ends)


def cdf_errors(model, counts, population, window, edges=None):
    """Return how much wider, and how much narrower, the model's cdf bounds are at fixed levels."""
    low, high = extremes(counts, population, window, edges)
    table = model.forecast(*window)._ends
    ours = [table.at(sign * (RADII + 1e-200)) for sign in (-1, 1)]
    ours = 1 / (1 + np.exp(-np.array(ours))) if population else np.exp(ours)
    y = np.unique(model.forecast(*window).quantile(np.linspace(0.02, 0.98, 13)))
    y = y[np.isfinite(y), None]

    def cdf(value):
        if population:
            return stats.binom.cdf(y, population - np.sum(counts), value)
        return np.nan_to_num(stats.poisson.cdf(y, value))

    weights = RADII * np.exp(-(RADII**2) / 2) * RADII[1]
    gaps = np.array([cdf(ours[0]) - cdf(low), cdf(high) - cdf(ours[1])])
    return (np.maximum(gaps, 0) @ weights).max(), (np.maximum(-gaps, 0) @ weights).max()

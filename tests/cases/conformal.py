import numpy as np

import evidential as ev


def data(n=40, decimals=8):
    rng = np.random.default_rng(0)
    X = rng.uniform(0, 4, (n, 2)).round(decimals)
    return X, (X[:, 0] + rng.normal(size=n)).round(decimals)


NEW = np.array([[0.5, 1], [3, 3], [2, 1], [1, 2]])


def batch(system, new=NEW, **options):
    return lambda: system.fit(*data(**options)).forecast(new)


def split(**options):
    return ev.SplitConformal(lambda X: 1.1 * X[:, 0], **options)


def floor(X):
    return np.floor(X[:, 0])


def above_the_line(X, y):
    return X[:, 0] * (X[:, 0] @ y) / (X[:, 0] @ X[:, 0]) > 1


CASES = {
    "Dempster-Hill": lambda: ev.forecast_dempster_hill(data()[1]),
    "Dempster-Hill, ties": lambda: ev.forecast_dempster_hill([2, 5, 5, 5, 8]),
    "Dempster-Hill, no data": lambda: ev.forecast_dempster_hill([]),
    "neighbor": batch(ev.NearestNeighbor(rng=0)),
    "neighbor, ties": batch(ev.NearestNeighbor(rng=0), decimals=0),
    "neighbor, one row": batch(ev.NearestNeighbor(rng=0), n=1),
    "least squares": batch(ev.LeastSquares()),
    "least squares, ties": batch(ev.LeastSquares(residuals="deleted", ridge=1), decimals=0),
    "least squares, a grid": lambda: batch(ev.LeastSquares())()[np.array([[0, 1, 2], [3, 2, 1]])],
    "split": batch(split()),
    "split, scaled": batch(split(scale=lambda X: 0.3 + X[:, 1]), decimals=1),
    "split, classes": batch(split(taxonomy=floor)),
    "split, an empty class": batch(split(taxonomy=floor), NEW * 5),
    "Mondrian": batch(ev.Mondrian(floor), decimals=1),
    "histogram Mondrian": batch(ev.HistogramMondrian(width=[1, 4])),
    "histogram empirical": batch(ev.HistogramEmpirical(width=2), decimals=0),
    "histogram empirical, an empty cell": batch(ev.HistogramEmpirical(), NEW * 5),
    "histogram conformal": batch(ev.HistogramConformal(width=[2, 4], rng=0), n=200),
    "histogram conformal, ties": batch(ev.HistogramConformal(width=2, rng=0), decimals=0),
    "histogram conformal, an empty cell": batch(ev.HistogramConformal(width=1, rng=0), NEW * 5),
    "Venn": batch(ev.Venn(above_the_line)),
    "Venn, one candidate": batch(ev.Venn(above_the_line, candidates=[2]), decimals=0),
}

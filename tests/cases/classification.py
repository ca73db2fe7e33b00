import pandas as pd

import evidential as ev

FLIGHTS = ev.datasets.challenger()
SCORES, OUTCOMES = [1, 2, 3, 3, 4, 5, 6, 7, 8, 9], list("nnynnyynyy")


def regression(**options):
    return ev.OrdinalRegression(**options).fit(FLIGHTS["temperature"], FLIGHTS["distressed"])


def calibrated(method):
    return ev.ScoreCalibrator(method=method).fit(SCORES, OUTCOMES).forecast([0, 9, 3])


CASES = {
    "regression": lambda: regression().forecast(pd.Series([31, 66], ["cold", "mild"])),
    "probit, empty categories": lambda: regression(
        link="probit", categories=[-1, 0, 0.5, 1, 2, 3], levels="half_chi2"
    ).forecast([80, 55]),
    "separated": lambda: ev.OrdinalRegression().fit([1, 2, 3, 4], [0, 0, 1, 2]).forecast([9, 2]),
    "coefficient": (lambda: regression().profile("temperature"), 1e-3),
    "calibrated by bins": lambda: calibrated("binning"),
    "Venn-Abers": lambda: calibrated("venn_abers"),
}

import evidential as ev

ARIZONA = [48, 17, 19, 11, 6, 9]

CASES = {
    "Arizona": lambda: ev.forecast_ordinal(ARIZONA),
    "empty categories": lambda: ev.forecast_ordinal([0, 3, 0, 2, 0], categories=list("vwxyz")),
    "no data": lambda: ev.forecast_ordinal([0, 0, 0]),
    "huge": lambda: ev.forecast_ordinal([10**9, 3, 10**9, 40_000, 7]),
    "batch": lambda: ev.forecast_ordinal([[4, 6, 5], [0, 0, 7], [266, 400, 334]]),
    "half_chi2": lambda: ev.forecast_ordinal([[4, 6, 5], [0, 2, 0]], levels="half_chi2"),
    "contours": lambda: ev.forecast_ordinal_contours([lambda p: 4 * p * (1 - p)]),
    "Wilks": lambda: ev.forecast_ordinal_wilks([ARIZONA, ARIZONA[::-1]]),
    "Goodman": lambda: ev.forecast_ordinal_goodman([ARIZONA, ARIZONA[::-1]], alpha=0.2),
}

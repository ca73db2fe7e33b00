import evidential as ev

CASES = {
    "a season": lambda: ev.forecast_series(ev.datasets.co2()[:90], horizon=3),
    "a window, with ties": lambda: ev.forecast_series(
        [1, 3, 2, 4, 3, 3, 5, 4], horizon=2, model=lambda past, h: [past[-1]] * h, window=5
    ),
    "no errors yet": lambda: ev.forecast_series([4, 6], horizon=2),
}

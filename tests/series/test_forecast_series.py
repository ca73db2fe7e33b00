"""The point forecast, its errors, and the band that they make."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.ar_model import AutoReg

import evidential as ev
from evidential.series.support.points import SIMPLE_METHODS, _lines, default_points
from evidential.support.drawing import canvas

T = np.arange(132)
WAVE = np.sin(2 * np.pi * T / 12) + 0.5 * (T % 12 == 11)
NOISE = np.random.default_rng(0).normal(size=len(T))
WALK = 50 + NOISE.cumsum()


def naive(past, horizon):
    return [np.asarray(past)[-1]] * horizon


def jumps(forecast):
    return forecast.to_intervals().to_arrays()[1][:-1]


def faded(values, keep):
    return np.average(values, weights=float(keep) ** np.arange(len(values))[::-1])


@pytest.mark.parametrize("window", [1, 19, 500])
def test_a_window_gives_dempster_hill_on_the_errors_of_each_horizon(window):
    batch = ev.forecast_series(WALK, horizon=3, model=naive, window=window)
    for h in (1, 2, 3):
        errors = (WALK[h:] - WALK[:-h])[-window:]
        assert jumps(batch[h - 1]) == pytest.approx(np.sort(WALK[-1] + errors))


def test_without_a_window_errors_are_rescaled_by_their_size_at_the_origin():
    steps = np.abs(np.diff(WALK))

    def size(origin):
        return 0.8 * faded(steps[: max(origin, 10)], 0.8) + 0.2 * faded(
            steps[: max(origin, 10)], 0.97
        )

    scaled = [(WALK[t + 2] - WALK[t]) / size(t) for t in range(len(WALK) - 2)]
    expected = WALK[-1] + size(len(WALK) - 1) * np.sort(scaled)
    assert jumps(ev.forecast_series(WALK, horizon=2, model=naive)[1]) == pytest.approx(expected)


def test_each_simple_method_is_its_definition():
    fast = _lines(WALK, list(SIMPLE_METHODS.values()))(3)[40]
    for (level, slope, damping), value in zip(SIMPLE_METHODS.values(), fast, strict=True):
        ahead = 40 - faded(T[:41], level) + damping + damping**2 + damping**3
        trend = faded(np.diff(WALK[:41]), slope) * ahead if damping else 0
        assert value == pytest.approx(faded(WALK[:41], level) + trend)


@pytest.mark.parametrize("season", [1, 2, 7, 12])
def test_no_default_forecast_sees_what_followed(season):
    values = np.where(T == 70, -3, WALK + 5 * WAVE)
    whole = np.array(list(default_points(values, 14, season)))
    for known in (1, 2, season, season + 1, 2 * season, 45, 70, 71, 100):
        part = list(default_points(values[:known], 14, season))
        np.testing.assert_allclose(part, whole[:, :known], rtol=1e-10)


@pytest.mark.parametrize(
    ("signal", "noise"),
    [
        (100 + 0 * T, 1),
        (-20 + 2 * T, 1),
        (100 * 1.03**T, 1.03**T),
        (T + 20 * WAVE, 1),
        (100 * 1.02**T * (1 + 0.3 * WAVE), 1.02**T),
    ],
)
def test_levels_trends_growth_and_seasons_are_followed(signal, noise):
    months = pd.date_range("2000-01-01", periods=120, freq="MS")
    batch = ev.forecast_series(pd.Series((signal + noise * NOISE)[:120], months), horizon=12)
    spread = np.broadcast_to(noise, T.shape)[120:]
    assert (np.abs(batch.quantile(0.5).lower - signal[120:]) < 3 * spread).all()
    widths = np.ptp(batch.interval(alpha=0.2), axis=0) / spread
    assert (widths > 1.5).all() and (widths < 7).all()


def test_three_years_are_enough_to_learn_a_season():
    values = 100 + 20 * WAVE + NOISE
    median = ev.forecast_series(values[:36], horizon=6, season=12).quantile(0.5).lower
    assert np.abs(median - values[36:42]).max() < 5


def test_the_band_follows_the_size_of_the_errors():
    for sizes in ([1, 6], [6, 1]):
        values = np.repeat(sizes, 66) * NOISE
        assert (
            0.6 < np.ptp(ev.forecast_series(values).interval(alpha=0.2)) / (2.56 * sizes[1]) < 1.6
        )


@pytest.mark.parametrize("unit", [1e-120, 1e120])
def test_the_unit_does_not_matter(unit):
    plain, scaled = (ev.forecast_series(k * WALK, horizon=2, season=4) for k in (1, unit))
    assert np.array(scaled.interval()) / unit == pytest.approx(np.array(plain.interval()))


@pytest.mark.parametrize("value", [0, 0.1, -7])
def test_a_constant_stays_what_it_is(value):
    assert np.all(
        np.array(ev.forecast_series([value] * 60, horizon=3, season=4).interval()) == value
    )


def test_rare_events_and_long_silences_give_finite_bands():
    for values in ([0] * 50 + [3], [0, 0, 0, 5] * 15, [1, 2] + [2] * 30_000 + [9, 2]):
        assert np.isfinite(ev.forecast_series(values, horizon=2).interval()).all()


def test_a_short_series_gives_an_infinite_interval_and_one_warning():
    assert np.isfinite(ev.forecast_series(WALK[:10]).interval(alpha=0.2)).all()
    for count in (1, 2, 9):
        with pytest.warns(UserWarning, match=f"9 past errors, and has {count - 1}") as caught:
            ends = ev.forecast_series(WALK[:count]).interval(alpha=0.2)
        assert np.isinf(ends).all() and len(caught) == 1


def test_a_model_from_statsmodels_may_fail_on_short_pasts():
    series = pd.Series(WALK[:30], [f"{2000 + at // 12}-{at % 12 + 1:02}" for at in range(30)])

    def model(past, horizon):
        if len(past) < 12:
            raise ValueError("too short")
        return AutoReg(past, 1).fit().forecast(horizon)

    batch = ev.forecast_series(series, horizon=2, model=model)
    assert [len(jumps(member)) for member in batch] == [18, 17]


def test_a_model_gets_copies_of_as_few_pasts_as_are_needed():
    values, lengths = WALK.copy(), []

    def model(past, horizon):
        lengths.append(len(past))
        last, past[:] = past[-1], 0
        return [last] * horizon

    batch = ev.forecast_series(values, horizon=2, model=model, window=5)
    assert sorted(lengths) == list(range(126, 133)) and np.array_equal(values, WALK)
    assert jumps(batch[0]) == pytest.approx(np.sort(WALK[-1] + np.diff(WALK)[-5:]))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"horizon": 0}, ValueError, "horizon is 0"),
        ({"horizon": 10**9}, ValueError, "past the limit"),
        ({"season": 2.5}, ValueError, "season is 2.5"),
        ({"window": 0}, ValueError, "window is 0"),
        ({"model": "arima"}, TypeError, r"model\(past, horizon\)"),
        ({"model": lambda past: 1}, TypeError, "wrong arguments"),
        ({"model": lambda past, h: None}, TypeError, "returned None"),
        ({"model": lambda past, h: 1, "horizon": 2}, ValueError, "horizon of 2"),
        ({"model": lambda past, h: np.nan if len(past) == 60 else 1}, ValueError, "60 values"),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        ev.forecast_series(WALK, **options)


def test_a_season_that_goes_unused_is_questioned():
    with pytest.warns(UserWarning, match="default model only"):
        ev.forecast_series(WALK, model=naive, season=12, window=3)


def test_the_fan_opens_from_the_end_of_the_history():
    batch = ev.forecast_series(ev.datasets.nile().rename("$ flow"), horizon=5)
    ax = batch.plot(ax=canvas())
    history, median = ax.lines
    assert history.get_xdata()[-1] == 1970 and list(median.get_xdata()) == list(range(1970, 1976))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("year", r"\$ flow")
    heights = ax.collections[1].get_paths()[0].vertices[:, 1]
    assert set(np.ravel(batch.interval(alpha=0.2))) <= set(heights)
    assert batch[0].plot(ax=canvas()).get_ylabel().startswith("Bel")
    with pytest.raises(ValueError, match="flat batch"):
        batch[0].plot("fan")


def test_a_fan_leaves_out_unbounded_intervals():
    assert len(ev.forecast_series(WALK[:20], horizon=2).plot(ax=canvas()).collections) == 2
    with pytest.warns(UserWarning, match="unbounded"):
        ev.forecast_series(WALK[:2], horizon=3).plot(ax=canvas()).figure.canvas.draw()

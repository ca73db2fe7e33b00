"""Every way of writing times gives the right future dates, or an error that names the date."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import evidential as ev
from evidential.series.support.calendars import next_labels
from evidential.support.drawing import canvas

VALUES = 20 + np.random.default_rng(0).normal(size=48).cumsum()
MONTHS = pd.date_range("2020-01-01", periods=48, freq="MS")
SEASONS = {"YS": 1, "YE": 1, "QS": 4, "QE-NOV": 4, "MS": 12, "ME": 12, "BME": 12, "BMS": 12}
SEASONS |= {"6MS": 2, "SMS": 24, "4W": 13, "2W": 26, "W-WED": 52, "D": 7, "3D": 1, "B": 5}
SEASONS |= {"6h": 4, "h": 24, "30min": 48, "s": 1, "WOM-1FRI": 12}


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize("freq", SEASONS)
def test_dates_go_on_as_they_came(freq, zone):
    # The clocks change on 14 March, among the known dates or among those to come.
    for start in ("2021-03-13 02:30" if freq[-1] in "hns" else "2021-02-15", "2021-03-12"):
        dates = pd.date_range(start, periods=54, freq=freq, tz=zone)
        for count in (24, 48):
            for index in (dates[:count], pd.DatetimeIndex(list(dates[:count]))):
                future, season = next_labels(index, 6, "series")
                assert list(future) == list(dates[count : count + 6]) and season == SEASONS[freq]


@pytest.mark.parametrize(
    ("index", "season"),
    [
        (pd.period_range("2020-01", periods=50, freq="M"), 12),
        (pd.period_range("2020Q1", periods=50, freq="Q"), 4),
        (pd.period_range("2020-01-06", periods=50, freq="W"), 52),
        (pd.period_range("2020-01", periods=150, freq="M")[::3], 4),
        (pd.Index(np.arange(1950, 2000)), 1),
        (pd.Index(np.arange(1750, 2000, 5), name="census"), 1),
        (pd.Index(np.arange(1, 51), name="week"), 1),
        (pd.Index(2000 + np.arange(50) / 4, name="time"), 4),
        (pd.timedelta_range("1h", periods=50, freq="h"), 1),
        (pd.date_range("2020-01-01", periods=50, freq="MS") + pd.Timedelta(days=14), 12),
        (pd.bdate_range("2020-12-01", periods=50, freq="C", holidays=["2020-12-25"]), 5),
    ],
)
def test_other_times_go_on_too_and_may_come_in_any_order(index, season):
    series = pd.Series(VALUES, index[:48])
    expected = ev.forecast_series(VALUES, horizon=2, season=season).interval()
    own_calendar = getattr(index, "freqstr", "") == "C"
    for given in [series] if own_calendar else [series, series[::-1], series.sort_values()]:
        batch = ev.forecast_series(given, horizon=2)
        assert list(batch.index) == list(index[48:]) and batch.index.name == index.name
        assert np.array_equal(batch.interval(), expected)
    assert batch.plot(ax=canvas()).has_data()


def test_dates_may_be_text_or_a_column():
    expected = ev.forecast_series(pd.Series(VALUES, MONTHS), horizon=2).to_frame().to_numpy()
    for given in (
        pd.Series(VALUES, MONTHS.strftime("%Y-%m")),
        pd.Series(VALUES, MONTHS.date, dtype="Float64"),
        dict(zip(MONTHS, VALUES, strict=True)),
        pd.DataFrame({"sales": VALUES}, MONTHS),
        pd.DataFrame({"sales": VALUES, "month": MONTHS})[::-1],
        pl.DataFrame({"month": list(MONTHS.date), "sales": VALUES}),
    ):
        batch = ev.forecast_series(given, horizon=2)
        assert batch.index[0] == pd.Timestamp("2024-01-01")
        assert np.array_equal(batch.to_frame().to_numpy(), expected)


def test_row_numbers_do_not_reorder_a_series():
    batch = ev.forecast_series(pd.Series(VALUES, np.arange(48)[::-1]))
    assert np.array_equal(batch.interval(), ev.forecast_series(VALUES).interval())
    assert list(batch.index) == [48]


def test_labels_that_are_not_read_as_dates_are_questioned():
    with pytest.warns(UserWarning, match="'Jan 2020'.*pd.to_datetime"):
        ev.forecast_series(pd.Series(VALUES, MONTHS.strftime("%b %Y")))


@pytest.mark.parametrize("freq", ["MS", "ME", "QS", "W", "D", "B", "h"])
@pytest.mark.parametrize("at", [1, 20, 46])
def test_a_gap_is_refused_by_its_date(freq, at):
    dates = pd.date_range("2020-01-01", periods=48, freq=freq)
    with pytest.raises(ValueError, match=f"no value for {dates[at].date()}"):
        ev.forecast_series(pd.Series(VALUES, dates).drop(dates[at]))


@pytest.mark.parametrize(
    ("series", "error", "message"),
    [
        (pd.Series([1, 2, 3, 4], [2001, 2002, 2004, 2005]), ValueError, "no value for 2003"),
        (pd.Series(VALUES, MONTHS.to_period()).drop("2021-03"), ValueError, "no value for 2021-03"),
        (pd.Series([1, 2, 3], MONTHS[[0, 1, 1]]), ValueError, "2020-02-01 more than once"),
        (pd.Series([1, None, 3], MONTHS[:3]), ValueError, "missing value at 2020-02-01"),
        (pd.Series([1, np.inf, 3], MONTHS[:3]), ValueError, "inf at 2020-02-01"),
        (pd.Series([1, 2], pd.to_datetime(["2020-01-01", None])), ValueError, "no date in row 1"),
        (pd.Series([1], [MONTHS[0]]), ValueError, "one date"),
        (pd.Series(1, pd.MultiIndex.from_tuples([(1, 2)])), ValueError, "several levels"),
        (pd.DataFrame({"a": [1], "b": [2]}), ValueError, "pass one column"),
        ([1, np.nan], ValueError, "missing value at 1"),
        ([], ValueError, "empty"),
        (np.ones((3, 2)), ValueError, "one flat series"),
        (["a", "b"], TypeError, "real numbers"),
        ({1, 2}, TypeError, "is a set"),
    ],
)
def test_a_faulty_series_is_refused(series, error, message):
    with pytest.raises(error, match=message):
        ev.forecast_series(series)


def test_the_thirtieth_comes_back_after_february():
    dates = [pd.Timestamp("2020-01-30") + pd.DateOffset(months=at) for at in range(16)]
    assert list(ev.forecast_series(pd.Series(1, dates[:14]), horizon=2).index) == dates[14:]


@pytest.mark.parametrize(
    ("labels", "following", "season"),
    [
        (MONTHS.strftime("%Y%m").astype(int), pd.Timestamp("2024-01-01"), 12),
        (MONTHS.strftime("%Y%m%d").astype(int), pd.Timestamp("2024-01-01"), 12),
        (MONTHS.strftime("%YM%m"), pd.Period("2024-01"), 12),
        ([f"{2000 + at // 4} Q{at % 4 + 1}" for at in range(48)], pd.Period("2012Q1"), 4),
        ([f"{year}-{(year + 1) % 100:02}" for year in range(1970, 2018)], 2018, 1),
        ([f"{year}-{(year + 1) % 100:02}" for year in range(2001, 2009)], 2009, 1),
        ([f"{year}/{year + 1}" for year in range(1970, 2018)], 2018, 1),
        (2000 + np.arange(48) / 4, 2012, 4),
    ],
)
def test_times_as_statistical_offices_write_them(labels, following, season):
    values = VALUES[: len(labels)]
    forecast = ev.forecast_series(pd.Series(values, labels).iloc[::-1])
    assert forecast.index[0] == following
    assert forecast[0].quantile(0.5) == ev.forecast_series(values, season=season)[0].quantile(0.5)

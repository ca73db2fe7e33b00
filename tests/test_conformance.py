"""What every kind of forecast must do.

Each file in `cases/` has a dict `CASES` of functions that build a forecast or a batch. A case for
which quadrature is coarser than 1e-9 is a pair: the function, and its documented accuracy.
"""

import importlib
import inspect
import pickle
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evidential as ev
from evidential.support import labels

CASES = {
    f"{path.stem}: {name}": case if isinstance(case, tuple) else (case, 1e-9)
    for path in sorted((Path(__file__).parent / "cases").glob("*.py"))
    for name, case in importlib.import_module(f"cases.{path.stem}").CASES.items()
}
CHANCES = np.array([0.01, 0.05, 0.2, 0.5, 0.73, 0.95, 0.99])

pytestmark = pytest.mark.filterwarnings("ignore:At alpha = .* the interval is unbounded")


@cache
def build(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return CASES[name][0]()


class Case:
    """One forecast (the last member of a batch), and outcomes at which to ask about it."""

    def __init__(self, name):
        self.whole, self.tolerance = build(name), CASES[name][1]
        self.forecast = (
            self.whole[(-1,) * len(self.whole.shape)] if self.whole.shape else self.whole
        )
        self.labels = getattr(self.forecast, "categories", None)
        if self.labels:
            self.y = np.array(self.labels, dtype=object)
        else:
            ends = np.ravel(self.forecast.quantile(CHANCES))
            ends = np.unique(ends[np.isfinite(ends)]) if np.isfinite(ends).any() else np.zeros(1)
            margin = np.ptp(ends) or 1
            between = (ends[1:] + ends[:-1]) / 2
            self.y = np.unique([*ends, *between[::2], ends[0] - margin, ends[-1] + margin])
            self.y = np.unique(np.floor(self.y)) if self.forecast._discrete else self.y
        first, last = np.triu_indices(len(self.y))
        some = np.random.default_rng(0).permutation(len(first))[:40]
        self.low, self.high = self.y[first[some]], self.y[last[some]]

    def number(self, outcomes):
        """Return outcomes as numbers that are ordered as they are."""
        if self.labels:
            return np.vectorize(self.labels.index, otypes=[float])(outcomes)
        return np.asarray(outcomes, dtype=float)

    def cdf_before(self, y):
        """Return the cdf bounds a step before an outcome."""
        if self.labels:
            at = self.labels.index(y)
            return self.forecast.cdf(self.labels[at - 1]) if at else ev.Bounds(0, 0)
        return self.forecast.cdf(y - 1e-7 * (np.ptp(self.y)))


@pytest.fixture(params=CASES)
def case(request):
    return Case(request.param)


def test_every_kind_of_forecast_has_a_case():
    def kinds(parent):
        return {parent}.union(*map(kinds, parent.__subclasses__()))

    ours = {kind for kind in kinds(ev.Forecast) if kind.__module__.startswith("evidential.")}
    tested = {kind for name in CASES for kind in type(build(name)).__mro__}
    assert {kind for kind in ours if not inspect.isabstract(kind)} <= tested


def test_belief_is_at_most_plausibility(case):
    bel, pl = case.forecast.bel(case.low, case.high), case.forecast.pl(case.low, case.high)
    assert (bel >= 0).all() and (bel <= pl + 1e-12).all() and (pl <= 1).all()
    assert np.array_equal(case.forecast.pl(case.y), case.forecast.pl(case.y, case.y))
    everything = (case.y[0], case.y[-1]) if case.labels else (-np.inf, np.inf)
    assert case.forecast.bel(*everything) == pytest.approx(1, abs=1e-12)


def test_cdfs_are_ordered_monotone_and_agree_with_bel_and_pl(case):
    lower, upper = case.forecast.cdf(case.y)
    assert (lower >= 0).all() and (lower <= upper + 1e-12).all() and (upper <= 1).all()
    assert (np.diff([lower, upper]) >= -1e-12).all()
    start = case.y[0] if case.labels else -np.inf
    assert case.forecast.bel(start, case.y) == pytest.approx(lower, abs=case.tolerance)
    assert case.forecast.pl(start, case.y) == pytest.approx(upper, abs=case.tolerance)


def test_quantile_is_where_the_cdf_reaches_p(case):
    for p in CHANCES:
        for y, side in zip(case.forecast.quantile(p), (1, 0), strict=True):
            if np.isfinite(case.number(y)):
                assert case.forecast.cdf(y)[side] >= p - case.tolerance
                assert case.cdf_before(y)[side] <= p + case.tolerance
    ends = case.number(case.forecast.quantile([0, *CHANCES, 1]))
    assert (ends[0] <= ends[1]).all() and (ends[:, :-1] <= ends[:, 1:]).all()


@pytest.mark.parametrize("alpha", [0.05, 0.5])
def test_interval_is_the_narrowest_with_implausible_tails(case, alpha):
    low, high = case.forecast.interval(alpha=alpha)
    if np.isfinite(case.number(low)):
        assert case.cdf_before(low).upper <= alpha / 2 + case.tolerance
        assert case.forecast.cdf(low).upper >= alpha / 2 - case.tolerance
    if np.isfinite(case.number(high)):
        assert 1 - case.forecast.cdf(high).lower <= alpha / 2 + case.tolerance
        assert 1 - case.cdf_before(high).lower >= alpha / 2 - case.tolerance
    assert case.forecast.bel(low, high) >= 1 - alpha - 2 * case.tolerance


def test_samples_agree_with_bel_and_pl(case):
    draws = case.forecast.sample(10_000, rng=1)
    low, high = case.number(draws)[:, :, None]
    start, end = case.number(case.low), case.number(case.high)
    assert (low <= high).all()
    # Five standard errors of a share among 10,000 draws.
    inside, touching = (start <= low) & (high <= end), (low <= end) & (start <= high)
    assert inside.mean(axis=0) == pytest.approx(case.forecast.bel(case.low, case.high), abs=0.025)
    assert touching.mean(axis=0) == pytest.approx(case.forecast.pl(case.low, case.high), abs=0.025)
    assert np.array_equal(case.forecast.sample(5, rng=1), case.forecast.sample(5, rng=1))


def test_mean_agrees_with_samples(case):
    lower, upper = case.forecast.mean()
    assert lower <= upper
    source = case.forecast.to_intervals() if case.labels else case.forecast
    for mean, draws in zip((lower, upper), source.sample(10_000, rng=2), strict=True):
        if np.isfinite(mean):
            assert abs(draws.mean() - mean) <= 5 * draws.std() / 100 + 1e-9 * (1 + abs(mean))


def test_intervals_enclose_the_forecast(case):
    outer, low, high = case.forecast.to_intervals(), case.low, case.high
    bel, pl = case.forecast.bel(low, high), case.forecast.pl(low, high)
    if case.labels:
        scale = labels.numbers_or_ranks(case.labels)
        low, high = scale[case.number(low).astype(int)], scale[case.number(high).astype(int)]
    assert isinstance(outer, ev.IntervalBelief)
    assert (outer.bel(low, high) <= bel + case.tolerance).all()
    assert (outer.pl(low, high) >= pl - case.tolerance).all()
    assert outer.bel(low, high) == pytest.approx(bel, abs=0.05)
    assert outer.pl(low, high) == pytest.approx(pl, abs=0.05)


def test_a_bet_is_worth_its_belief_and_plausibility(case):
    # On the real line, a bet on one point is a spike, which `decide` says it can miss.
    pairs = zip(case.low, case.high, strict=True)
    events = [(a, b) for a, b in pairs if a != b or case.forecast._discrete][:4]
    bets = {
        at: lambda y, a=a, b=b: float(a <= (case.number(y) if case.labels else y) <= b)
        for at, (a, b) in enumerate(case.number(events))
    }
    exact = [(case.forecast.bel(*event), case.forecast.pl(*event)) for event in events]
    error = case.tolerance + 1e-3 * (case.tolerance > 1e-9)
    table = ev.decide(case.forecast, bets).table
    np.testing.assert_allclose(table, exact, rtol=0, atol=error)


def test_one_argument_gives_plain_numbers_and_none_gives_empty_arrays(case):
    assert type(case.forecast.bel(case.y[0])) is float
    assert [type(bound) for bound in case.forecast.cdf(case.y[0])] == [float, float]
    assert case.forecast.pl([]).shape == case.forecast.quantile([]).lower.shape == (0,)
    assert case.forecast.cdf([]).lower.shape == case.forecast.sample(0).lower.shape == (0,)


def test_a_batch_equals_its_members(case):
    batch = case.whole
    if not batch.shape:
        with pytest.raises(TypeError, match="single forecast"):
            batch[0]
        return
    column = (slice(None),) + (None,) * len(batch.shape)
    queries = [
        lambda f, at: f.cdf(case.y[at]),
        lambda f, at: [f.bel(case.low[at], case.high[at]), f.pl(case.low[at], case.high[at])],
        lambda f, at: case.number(f.quantile(CHANCES[at])),
        lambda f, at: case.number(f.interval(alpha=0.2)),
        lambda f, at: f.mean(),
    ]
    for query in queries:
        together = np.array(query(batch, column))
        for index in list(np.ndindex(batch.shape))[:6]:
            alone = query(batch[index], slice(None))
            np.testing.assert_allclose(together[(..., *index)], alone, rtol=1e-9, atol=1e-12)
    assert np.array_equal(batch[::-1].mean().lower, batch.mean().lower[::-1])
    assert len(batch) == len(list(batch)) == batch.shape[0]
    assert batch.sample(3, rng=0).lower.shape == (3, *batch.shape)
    assert len(batch.to_frame()) == np.prod(batch.shape)
    assert batch[:0].mean().lower.size == 0


def test_pickling(case):
    copy = pickle.loads(pickle.dumps(case.whole))
    assert copy.shape == case.whole.shape
    assert np.array_equal(
        copy.cdf(case.y[len(case.y) // 2]), case.whole.cdf(case.y[len(case.y) // 2])
    )
    assert repr(copy) == repr(case.whole)


def test_tables_and_pictures(case):
    table = case.forecast.to_frame()
    assert isinstance(table, pd.DataFrame) and len(table) and not table.isna().any().any()
    assert "nan" not in repr(case.forecast).split() and "<5" not in case.whole._repr_html_()
    for kind in ["cdf", "contour", "mass"]:
        ax = case.forecast.plot(kind)
        assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()


def test_bad_queries_are_refused(case):
    with pytest.raises(TypeError, match="tuple"):
        case.forecast.bel((case.y[0], case.y[-1]))
    for query, cause in [
        (lambda f: f.pl(case.y[-1], case.y[0]), "above high"),
        (lambda f: f.cdf(np.nan), "nan"),
        (lambda f: f.quantile(1.5), "between 0 and 1"),
        (lambda f: f.interval(alpha=95), "miss rate"),
        (lambda f: f.sample(-1), "size"),
        (lambda f: f.plot("pie"), "kind"),
    ]:
        with pytest.raises(ValueError, match=cause):
            query(case.forecast)

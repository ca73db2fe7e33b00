"""Operations on a continuum of focal intervals, against the forecasts' own exact queries."""

import numpy as np
import pytest
from scipy import stats

import evidential as ev
from evidential.belief.support.overlaps import Spans, join, merge_spans

WAITS = np.array([3.0, 1, 7, 5])
FIT = ev.Likelihood(lambda t: np.sum(-np.log(t[0]) - WAITS / t[0]), [1], bounds=[(0, None)])


def normal(n, mean=10, seed=0, **options):
    return ev.forecast_normal(np.random.default_rng(seed).normal(mean, 2, n), **options)


KINDS = {
    "normal": lambda: normal(20),
    "four values": lambda: normal(4),
    "nearly precise": lambda: normal(10**5, levels="half_chi2"),
    "profile": lambda: FIT.profile("theta"),
    "posterior": lambda: FIT.posterior(stats.gamma(2, scale=3)),
    "large counts": lambda: ev.forecast_poisson([2000, 2100]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_discounting_and_conditioning(kind):
    forecast = KINDS[kind]()
    same = ev.discount(forecast, reliability=1)
    assert np.ptp(same.interval()) == pytest.approx(np.ptp(forecast.interval()), rel=1e-3)
    assert same.domain == forecast.to_intervals().domain
    low, high, far = forecast.quantile([0.3, 0.6, 1 - 1e-5]).upper
    assert same.bel(low - 1, high) == pytest.approx(forecast.bel(low - 1, high), abs=2e-3)
    for start, end in [(low, high), (far, np.inf)]:
        given = ev.condition(forecast, (start, end))
        y = np.unique([*given.quantile([0.2, 0.5, 0.8]).upper, start]) + 1e-9
        y, whole = y[y < end], forecast.pl(start, end)
        exact = 1 - forecast.pl(y, end) / whole, forecast.pl(start, y) / whole
        assert type(given) is ev.IntervalBelief and given.domain == (start, end)
        np.testing.assert_allclose(given.cdf(y), exact, atol=2e-3)


def test_known_values():
    assert ev.condition(normal(20), (13, np.inf)).cdf(14).lower == pytest.approx(0.617, abs=1e-3)
    assert ev.conflict(normal(1000), normal(1000, 12, 1)) == pytest.approx(0.960, abs=5e-4)


@pytest.mark.parametrize(("n", "means"), [(20, [10, 12]), (1000, [10, 26]), (10**4, [10, 11, 12])])
def test_dempsters_rule_against_an_integral(n, means):
    """An end of the intersection is an end of one source that lies inside all the others."""
    sources = [normal(n, mean, seed) for seed, mean in enumerate(means)]
    both = ev.combine(*sources)
    y = np.linspace(*both.interval(alpha=1e-5), 1001)
    cdfs = np.array([source.cdf(y) for source in sources])
    contours = np.diff(cdfs, axis=1)
    contours = contours[..., 1:] / 2 + contours[..., :-1] / 2
    exact = (np.diff(cdfs) * contours.prod(axis=0) / contours).sum(axis=0).cumsum(axis=1)
    np.testing.assert_allclose(both.cdf(y[1:]), exact / exact[1, -1], atol=2e-3)


def test_the_other_rules_and_measures_against_simulation():
    a, b = normal(20), normal(12, 11, 1)
    first, second = (np.array(f.sample(60_000, rng=seed)) for seed, f in enumerate([a, b]))

    def paired(one, other):
        ends = np.array([np.tile(one, 12), np.hstack([np.roll(other, k, 1) for k in range(1, 13)])])
        low, high = ends[:, 0].max(axis=0), ends[:, 1].min(axis=0)
        return high, np.maximum(high - low, 0) / np.ptp(ends, axis=(0, 1))

    high, index = paired(first, second)
    assert ev.conflict(a, b, similarity="jaccard") == pytest.approx(1 - index.mean(), abs=2e-3)
    square = (paired(first, first)[1] + paired(second, second)[1]).mean() / 2 - index.mean()
    assert ev.distance(a, b) == pytest.approx(np.sqrt(square), abs=2e-3)
    # Results stay approximate, so they can be combined again without meeting a limit.
    x, y = (ev.discount(f, reliability=1) for f in (a, b))
    assert ev.distance(a, x) < 1e-6
    zhang = ev.combine(x, y, rule="zhang").cdf(11).lower
    assert zhang == pytest.approx(np.average(high <= 11, weights=index), abs=5e-3)
    hull = ev.combine(x, y, rule="disjunctive").cdf(12).lower
    assert hull == pytest.approx(a.cdf(12).lower * b.cdf(12).lower, abs=2e-3)
    assert ev.combine(x, y, rule="yager").pl(1e9) == pytest.approx(ev.conflict(a, b), abs=2e-3)


def test_two_probability_laws_give_the_product_of_their_densities():
    law, x = KINDS["posterior"](), np.linspace(0.01, 40, 20_001)
    density = (x**-4 * np.exp(-16 / x) * stats.gamma(2, scale=3).pdf(x)) ** 2
    exact = (np.cumsum(density) - density / 2) / density.sum()
    np.testing.assert_allclose(ev.combine(law, law).cdf(x), [exact, exact], atol=2e-3)
    assert ev.condition(law, 4).focal == {(4, 4): 1}


def test_a_remote_event_is_met_and_an_impossible_one_refused():
    forecast = normal(20)
    edge = forecast.to_intervals().to_arrays()[1].max()
    assert ev.condition(forecast, (edge, np.inf)).bel(edge, np.inf) == 1
    for source, event in [(forecast, (1e9, np.inf)), (KINDS["large counts"](), (2000.2, 2000.8))]:
        with pytest.raises(ValueError, match="plausibility 0"):
            ev.condition(source, event)
    with pytest.raises(ValueError, match="total conflict"):
        ev.combine(normal(100), normal(100, 1000), normal(100))


@pytest.mark.parametrize("hull", [False, True])
def test_even_picks_agree_with_all_the_pairs(hull):
    rng = np.random.default_rng(0)
    starts, widths = rng.normal(size=(2, 400)), rng.exponential(size=(2, 400))
    a, b = (merge_spans([Spans(s, s + w, -s * s - 9)]) for s, w in zip(starts, widths, strict=True))
    picked, listed = join(a, b, hull=hull, most=20_000), join(a, b, hull=hull)
    for y in [-0.5, 0.3, 1, np.inf]:
        error = picked.mass[picked.high <= y].sum() - listed.mass[listed.high <= y].sum()
        assert abs(error) < 2e-3 * listed.mass.sum()

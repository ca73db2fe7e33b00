"""IntervalBelief, and the rules that every forecast shares."""

import numpy as np
import pytest

import evidential as ev


@pytest.mark.parametrize("n", [19, 39, 99, 199, 99_999])
def test_rounding_never_moves_an_end(n):
    ends = np.array([-np.inf, *range(1, n + 1), np.inf])
    gaps, cut = ev.IntervalBelief.from_arrays(ends[:-1], ends[1:]), (n + 1) // 20
    assert gaps.interval(alpha=0.1) == (cut, n + 1 - cut)
    k = np.arange(2, n + 1)
    assert np.array_equal(gaps.quantile(k / (n + 1)), [k - 1, k])


def test_an_unbounded_interval_warns_once():
    with pytest.warns(UserWarning, match="unbounded.*larger alpha") as caught:
        assert ev.IntervalBelief({(0, np.inf): 1}).interval() == (0, np.inf)
    assert len(caught) == 1


def test_a_tiny_mass_is_not_lost():
    forecast = ev.IntervalBelief({(0, 1): 1, (5, 6): 1e-30})
    assert forecast.pl(5, 9) == forecast.bel(5, 9) == 1e-30
    assert forecast.pl(2, 4) == 0 and forecast.quantile(1) == (5, 6)


def test_equal_intervals_merge_and_the_rest_goes_to_the_domain():
    forecast = ev.IntervalBelief.from_arrays([1, 1, 2], [3, 3, 2], [0.25, 0.25, 0], domain=(0, 9))
    assert forecast.focal == {(0, 9): 0.5, (1, 3): 0.5} and forecast.domain == (0, 9)


def test_sizes_are_lengths_or_numbers_of_points():
    masses = {(1, 2): 0.5, (1, 5): 0.5}
    real, whole = ev.IntervalBelief(masses), ev.IntervalBelief(masses, discrete=True)
    assert (real.imprecision(), whole.imprecision()) == (2.5, 3.5)
    assert real.pignistic_density([0, 1.5, 3]).tolist() == [0, 0.625, 0.125]
    assert whole.pignistic_density([1, 1.5, 3]) == pytest.approx([0.35, 0, 0.1])
    assert (real.pl(1.2, 1.8), whole.pl(1.2, 1.8)) == (1, 0)
    assert ev.IntervalBelief({(1, 1): 1}).pignistic_density([0, 1]).tolist() == [0, np.inf]
    with pytest.raises(ValueError, match="unbounded"):
        ev.IntervalBelief({(1, np.inf): 1}).pignistic_density(2)


def test_pignistic_probabilities_share_each_mass_evenly():
    forecast = ev.OrdinalForecast([[0.1, 0.2, 0.3], [0, 0, 0.4], [0, 0, 0]], categories=list("abc"))
    assert forecast.pignistic().to_dict() == pytest.approx({"a": 0.3, "b": 0.4, "c": 0.3})


@pytest.mark.parametrize(
    ("masses", "options", "cause"),
    [
        ({}, {}, "sum to 0"),
        ({(0, 1): 0.5}, {}, "sum to 0.5"),
        ({(0, 1): 1.5}, {"domain": (0, 2)}, "sum to 1.5"),
        ({(0, 1): 1.5, (1, 2): -0.5}, {}, "negative"),
        ({(0, 1): np.nan}, {}, "nan"),
        ({(0, np.nan): 1}, {}, "nan"),
        ({(2, 1): 1}, {}, "swap"),
        ({(np.inf, np.inf): 1}, {}, "holds no number"),
        ({3: 1}, {}, r"\(low, high\)"),
        ({(0, 3): 1}, {"domain": (0, 2)}, "outside the domain"),
        ({(0, 1.5): 1}, {"discrete": True}, "whole numbers"),
    ],
)
def test_bad_masses_are_refused(masses, options, cause):
    with pytest.raises(ValueError, match=cause):
        ev.IntervalBelief(masses, **options)


def test_shapes_that_do_not_broadcast_are_named():
    with pytest.raises(ValueError, match=r"shape \(2,\).*shape \(3,\)"):
        ev.forecast_ordinal(np.ones((3, 2))).cdf([1, 2])
    with pytest.raises(ValueError, match="pick one"):
        ev.forecast_ordinal(np.ones((3, 2))).plot("mass")

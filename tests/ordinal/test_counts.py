"""Counts and observations as users have them."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import evidential as ev

METHODS = [ev.forecast_ordinal, ev.forecast_ordinal_wilks, ev.forecast_ordinal_goodman]
COUNTS = [100, 120, 110]  # their sum wraps around in a byte
WORDS = ["low", "middle", "high"]
ANSWERS = pd.Series(np.repeat(WORDS, COUNTS))
SCORES = pd.Series(np.repeat([-5, 0, 20], COUNTS))
ORDERED = ANSWERS.astype(pd.CategoricalDtype(WORDS, ordered=True))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("counts", "categories", "labels"),
    [
        (np.array(COUNTS, np.int8), None, [1, 2, 3]),
        (np.array(COUNTS, np.uint8), None, [1, 2, 3]),
        (np.array(COUNTS, np.float16), [0, 1, 2], [0, 1, 2]),
        (tuple(COUNTS), [3, 2, 1], [3, 2, 1]),
        (pd.Series(COUNTS, dtype="Int64"), WORDS, WORDS),
        (pd.Series(COUNTS), None, [0, 1, 2]),
        (dict(zip(WORDS, COUNTS, strict=True)), None, WORDS),
        (SCORES.value_counts(), None, [-5, 0, 20]),
        (SCORES.value_counts().to_dict(), None, [-5, 0, 20]),
        (ORDERED.value_counts(), None, WORDS),
        (ANSWERS.value_counts(), WORDS, WORDS),
        (Counter(ANSWERS[::-1]), WORDS, WORDS),
        (ev.tally(ANSWERS, categories=WORDS), None, WORDS),
        (ev.tally(ORDERED), None, WORDS),
        (ev.tally(SCORES), None, [-5, 0, 20]),
    ],
)
def test_every_form_of_counts_gives_one_forecast(method, counts, categories, labels):
    forecast, plain = method(counts, categories=categories), method(COUNTS)
    assert forecast.categories == tuple(labels)
    assert np.array_equal(forecast.mass, plain.mass)
    assert forecast.cdf(labels[1]) == plain.cdf(2)
    assert forecast.interval() == (labels[0], labels[2])


def test_binned_value_counts_are_put_in_order():
    for counts in [
        pd.cut(SCORES, [-9, -1, 1, 30]).value_counts(),
        SCORES.value_counts(bins=[-9, -1, 1, 30]),
    ]:
        forecast = ev.forecast_ordinal(counts)
        assert forecast.bel(forecast.categories[1]) == ev.forecast_ordinal(COUNTS).bel(2)


def test_a_table_is_a_batch_in_the_order_of_its_rows():
    table = pd.DataFrame([[5, 4, 6], [0, 1, 2]], index=["b", "a"], columns=[3, 1, 2])
    assert np.array_equal(ev.forecast_ordinal(table).mass[0], ev.forecast_ordinal([4, 6, 5]).mass)
    assert ev.forecast_ordinal(np.ones((2, 4, 3))).shape == (2, 4)
    assert ev.forecast_ordinal(np.ones((0, 3))).shape == (0,)
    assert ev.forecast_ordinal(table).pignistic().sum(axis=1).tolist() == pytest.approx([1, 1])


def test_the_mean_is_on_numeric_labels_and_else_on_ranks():
    ranks = np.array(ev.forecast_ordinal(COUNTS).mean())
    assert ev.forecast_ordinal(COUNTS, categories=[10, 20, 30]).mean() == pytest.approx(10 * ranks)
    assert ev.forecast_ordinal(COUNTS, categories=WORDS).mean() == pytest.approx(ranks)


def test_inputs_are_copied_and_results_are_read_only():
    counts = np.array(COUNTS, float)
    forecast = ev.forecast_ordinal(counts)
    counts[0] = 0
    assert forecast.cdf(1) == ev.forecast_ordinal(COUNTS).cdf(1)
    with pytest.raises(ValueError, match="read-only"):
        forecast.mass[0, 0] = 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("counts", "options", "cause"),
    [
        ([3, -1], {}, r"counts\[1\] is -1.*negative"),
        ([[3, 1], [np.nan, 1]], {}, r"counts\[1, 0\] is nan"),
        ([3, None], {}, "missing"),
        (pd.Series([3, pd.NA], dtype="Int64"), {}, "missing"),
        ([3, np.inf], {}, "finite"),
        ([0.4, 0.6], {}, "not proportions"),
        ([1e30, 1], {}, r"1e\+30 observations"),
        ([5], {}, "two categories"),
        ([], {}, "two categories"),
        ([[1, 2], [3]], {}, "differ in length"),
        ([10**12, 1], {}, "limit of 1,000,000,000,000"),
        ([1e308, 1e308], {}, "limit"),
        ([10**400, 1], {}, "too large"),
        (np.ones(2001), {}, "limit of 2,000"),
        (np.broadcast_to(1, (10**9, 6)), {}, "masses in a batch"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, "masked"),
        (ANSWERS.value_counts(), {}, "categories="),
        (Counter(ANSWERS), {}, "categories="),
        (pd.crosstab(SCORES, ANSWERS), {}, "categories="),
        (pd.Series([1, 2, None]).value_counts(dropna=False), {}, "missing"),
        (ANSWERS.value_counts(), {"categories": WORDS[:2]}, "'high'.*not a category"),
        (COUNTS, {"categories": WORDS[:2]}, "2 labels"),
        (COUNTS, {"categories": ["a", "b", "a"]}, "more than once"),
    ],
)
def test_bad_counts_are_refused(method, counts, options, cause):
    with pytest.raises(ValueError, match=cause):
        method(counts, **options)


@pytest.mark.parametrize("counts", [5, "123", ["1", "2"], {1, 2}, [1j, 2], None, [SCORES, SCORES]])
def test_counts_of_a_wrong_kind_are_refused(counts):
    with pytest.raises(TypeError, match="counts"):
        ev.forecast_ordinal(counts)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("alpha", [0, 1, -0.1, 95, np.nan, [0.1, 0.2]])
def test_alpha_is_a_miss_rate(method, alpha):
    with pytest.raises(ValueError, match="alpha"):
        method(COUNTS, alpha=alpha)


@pytest.mark.parametrize("label", [0, 1.5, "2nd", "low", 4])
def test_queries_take_labels_only(label):
    with pytest.raises(ValueError, match="not a category: use 1, 2, 3"):
        ev.forecast_ordinal(COUNTS).pl(label)


def test_labels_stay_text():
    forecast = ev.forecast_ordinal([1, 2, 3], categories=["<5", "$10–$20", r"$\oops{$"])
    assert "&lt;5" in forecast._repr_html_() and "$10–$20" not in forecast._repr_html_()
    assert "$10–$20" in repr(forecast)
    for kind in ["cdf", "contour", "mass"]:
        forecast.plot(kind).figure.canvas.draw()  # a formula would fail to parse


def test_bins_are_closed_on_the_left():
    counts = ev.tally([0, 0.75, 0.749, 1.25, 99], bins=[0, 0.75, 1.25, 2, np.inf])
    assert counts.to_dict() == {"[0, 0.75)": 2, "[0.75, 1.25)": 1, "[1.25, 2)": 1, "[2, inf)": 1}
    assert list(ev.tally([1], bins=[0, 1, 2], categories=["a", "b"]).items()) == [
        ("a", 0),
        ("b", 1),
    ]


def test_tally_keeps_empty_categories_and_matches_text_loosely():
    assert ev.tally([], categories=WORDS).tolist() == [0, 0, 0]
    assert ev.tally(ORDERED[:1]).tolist() == [1, 0, 0]
    assert ev.tally((x for x in [2.0, 1, 2]), categories=[1, 2, 3]).tolist() == [1, 2, 0]
    assert ev.tally(["Agree", " agree\xa0", "None"], categories=["None", "Agree"]).tolist() == [
        1,
        2,
    ]
    assert ev.tally(["a", "A", "A"], categories=["a", "A"]).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("observations", "options", "cause"),
    [
        ([1, None, 2], {}, "1 of the observations is missing, the first in row 1"),
        ([1, np.nan], {"bins": [0, 1, 2]}, "missing"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), {}, "missing"),
        ([0, 2], {"bins": [0, 1, 2]}, r"outside \[0, 2\)"),
        ([-1], {"bins": [0, 1, 2]}, "outside"),
        ([1], {"bins": [0, 2, 1]}, "increase"),
        ([1], {"bins": 5}, "edges"),
        ([1, 7, 7], {"categories": [1, 2]}, r"2 of the observations \(7\)"),
        ([" a"], {"categories": ["a", "A"]}, "not among"),
        (["a", "b"], {}, "categories="),
        ([3, 3], {}, "categories="),
        (np.ones((2, 2)), {}, "table"),
        (np.arange(3000.0), {}, "bins="),
    ],
)
def test_tally_drops_nothing_silently(observations, options, cause):
    with pytest.raises(ValueError, match=cause):
        ev.tally(observations, **options)

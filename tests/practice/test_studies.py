"""A seed gives the same rows in this process, in others, and on a Dask cluster."""

import dataclasses
import re

import joblib
import nbformat
import numpy as np
import pandas as pd
import pytest
from notebooks import ROOT, execute, read
from pandas.testing import assert_frame_equal
from scipy import stats

import evidential as ev


def trial(rng):
    # The number of draws varies, so repeats that shared a stream would shift one another.
    return {"x": rng.normal(size=rng.integers(1, 9))[-1], "child": rng.spawn(1)[0].random()}


def quiet(trial, **options):
    return ev.study(trial, **{"repeats": 40, "rng": 3, "progress": False} | options)


@pytest.mark.parametrize(("backend", "n_jobs"), [("loky", 2), ("threading", 3), ("threading", -1)])
def test_same_rows_whatever_n_jobs_is(backend, n_jobs):
    with joblib.parallel_config(backend=backend):
        assert_frame_equal(quiet(trial, n_jobs=n_jobs), quiet(trial), check_exact=True)


def test_a_backend_that_cannot_stream():
    class Whole(joblib.parallel.ThreadingBackend):
        supports_return_generator = False

    with joblib.parallel_config(backend=Whole(nesting_level=0)):
        assert_frame_equal(quiet(trial, n_jobs=2), quiet(trial), check_exact=True)


def test_seeds():
    rows, sequence = quiet(trial), np.random.SeedSequence(3)
    for seed in [sequence, sequence, np.int64(3), generator := np.random.default_rng(3)]:
        assert rows.equals(quiet(trial, rng=seed))
    assert rows.equals(quiet(trial, repeats=90).head(40))
    for seed in [4, None, generator]:
        assert not set(rows["x"]) & set(quiet(trial, rng=seed)["x"])


def test_repeats_are_independent_draws():
    draws = quiet(lambda rng: rng.random(), repeats=4000)["value"]
    assert stats.kstest(draws, "uniform").pvalue > 0.01 and abs(draws.autocorr()) < 0.05


@dataclasses.dataclass
class Outcome:
    lower: int
    upper: float


@pytest.mark.parametrize(
    ("result", "row"),
    [
        (0.5, {"value": 0.5}),
        ("text", {"value": "text"}),
        (np.array(True), {"value": True}),
        ((1, 2.5), {0: 1, 1: 2.5}),
        (np.array([1, 2]), {0: 1, 1: 2}),
        (ev.Bounds(1, 2.5), {"lower": 1, "upper": 2.5}),
        (Outcome(1, 2.5), {"lower": 1, "upper": 2.5}),
        (pd.Series({"b": 1.0, "a": 2.5}), {"b": 1.0, "a": 2.5}),
    ],
)
def test_what_a_trial_may_return(result, row):
    expected = pd.DataFrame([row, row], pd.RangeIndex(2, name="repeat"))
    assert_frame_equal(quiet(lambda rng: result, repeats=2), expected)


def test_a_forecast_can_be_a_value():
    rows = quiet(lambda rng: ev.forecast_ordinal(rng.integers(0, 9, 3)), repeats=2)
    assert all(isinstance(each, ev.Forecast) for each in rows["value"])


def test_a_result_that_is_reused_is_copied():
    row = {"draws": np.zeros(2)}

    def refill(rng):
        rng.random(out=row["draws"])
        return row

    assert len(np.unique(np.stack(quiet(refill)["draws"]))) == 80


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_error_tells_how_to_replay_its_repeat(n_jobs):
    def fragile(rng):
        return 1 // int(rng.integers(10))

    with pytest.raises(ZeroDivisionError) as caught:
        quiet(fragile, repeats=200, n_jobs=n_jobs)
    replay = re.search(r"trial\(.*\)", caught.value.__notes__[0])[0]
    with pytest.raises(ZeroDivisionError):
        eval(replay, {"trial": fragile, "np": np})


@pytest.mark.parametrize(
    ("function", "options", "saying"),
    [
        (0.5, {}, "without calling it"),
        (lambda rng: None, {}, "returned None"),
        (lambda rng: np.eye(2), {}, "returned a table"),
        (lambda rng: pd.Series([1, 2], ["a", "a"]), {}, "distinct"),
        (lambda rng: {rng.integers(2): 1}, {}, "same ones every time"),
        (trial, {"repeats": 0}, "repeats is 0"),
        (trial, {"repeats": 2.5}, "repeats is 2.5"),
        (trial, {"n_jobs": 0}, "n_jobs is 0"),
        (trial, {"rng": -1}, "rng is -1"),
    ],
)
def test_bad_input(function, options, saying):
    with pytest.raises((TypeError, ValueError), match=saying):
        quiet(function, **options)


def test_the_progress_bar(capsys):
    quiet(trial)
    assert capsys.readouterr() == ("", "")
    quiet(trial, progress=True)
    printed = capsys.readouterr()
    assert "/40" in printed.err and not printed.out


def test_a_notebooks_function_on_processes_and_on_the_lessons_dask_cluster(tmp_path):
    lesson = read(ROOT / "nbs/6_practice/2_studies.ipynb")
    prose = "".join(line for cell in lesson["cells"] for line in cell["source"])
    (on_dask,) = re.findall(r"(?s)```python\n(.*?)```", prose)
    assert 'host="127.0.0.1", dashboard_address=None' in on_dask
    define = """
import os
from evidential import forecast_ordinal, study
shares = [0.2, 0.5, 0.3]
def poll(rng):
    belief = forecast_ordinal(rng.multinomial(30, shares)).bel(1)
    return {"belief": belief, "process": os.getpid()}
here, there = study(poll, repeats=500, rng=1), study(poll, repeats=500, rng=1, n_jobs=2)
"""
    compare = """
assert set(here["process"]) == {os.getpid()} and here["belief"].nunique() > 5
assert len({*here["process"]} | {*there["process"]}) > 1
assert not {*on_cluster["process"]} & {*here["process"], *there["process"]}
assert here["belief"].equals(there["belief"]) and here["belief"].equals(on_cluster["belief"])
print("same rows")
"""
    cells = [nbformat.v4.new_code_cell(source) for source in [define, on_dask, compare]]
    ran = execute(nbformat.v4.new_notebook(cells=cells), tmp_path)
    assert "same rows" in "".join(ran["cells"][-1]["outputs"][-1]["text"])

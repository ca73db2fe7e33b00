"""Run every notebook with nbdev's runner, then drive its controls to their extremes."""

import ipywidgets
import pytest
from nbdev.test import test_nb as run_notebook
from notebooks import ROOT, WIDGET_VIEW, all_notebooks, read

from evidential.course import panel

NOTEBOOKS = pytest.mark.parametrize(
    "path", all_notebooks(), ids=lambda path: path.relative_to(ROOT / "nbs").as_posix()
)


def extremes(control):
    """Return the ends of a slider, or every choice of a menu."""
    if isinstance(control, ipywidgets.Checkbox):
        return [False, True]
    if hasattr(control, "options"):
        values = list(control._options_values)
        return [values[0], values[-1]] if "Slider" in type(control).__name__ else values
    return [control.min, control.max]


def settings(controls):
    """Yield each control's extremes with the others as they open, then the corners."""
    opening = {name: control.value for name, control in controls.items()}
    ends = {name: extremes(control) for name, control in controls.items()}
    for name, values in ends.items():
        yield from (opening | {name: value} for value in values if value != opening[name])
    if len(ends) > 1:
        for even, odd in [(0, 0), (0, -1), (-1, 0), (-1, -1)]:
            yield {name: ends[name][odd if at % 2 else even] for at, name in enumerate(ends)}


def sweep(explorer):
    """Redraw once at each setting. An exception in the callback comes out here."""
    seen = {(explorer.picture.value, explorer.text)}
    for control in explorer.controls.values():
        control.unobserve(explorer.redraw, names="value")
    for setting in list(settings(explorer.controls)):
        for name, value in setting.items():
            explorer.controls[name].value = value
        explorer.redraw()
        assert "nan" not in explorer.text.replace(",", " ").replace(".", " ").split(), setting
        seen.add((explorer.picture.value, explorer.text))
    assert len(seen) > 1, f"Nothing changes in: {explorer.alt}"


@NOTEBOOKS
def test_notebook_runs_and_its_controls_work(path, monkeypatch):
    explorers, start = [], panel.Panel.__init__

    def record(self, *arguments):
        start(self, *arguments)
        explorers.append(self)

    monkeypatch.setattr(panel.Panel, "__init__", record)
    passed, _ = run_notebook(path)
    assert passed, "nbdev's report is in the captured stderr"
    assert explorers or not path.parent.name[0].isdigit(), "A lesson needs a slider"
    for explorer in explorers:
        sweep(explorer)


def test_the_sweep_fails_on_an_exception_in_a_callback():
    with pytest.raises(ZeroDivisionError):
        sweep(panel.Panel(lambda ax, n=3: str(1 / n), {"n": (0, 5)}))


@NOTEBOOKS
def test_saved_notebook_reads_well_without_a_kernel(path):
    notebook = read(path)
    assert "widgets" not in notebook["metadata"]
    for cell in notebook["cells"]:
        source, outputs = "".join(cell["source"]), cell.get("outputs", [])
        for output in outputs:
            assert output["output_type"] != "error"
            assert output.get("name") != "stderr", "A warning would show a path: print its text"
            assert WIDGET_VIEW not in output.get("data", {})
        pictures = [output for output in outputs if "image/png" in output.get("data", {})]
        assert all(picture["metadata"]["image/png"]["alt"] for picture in pictures)
        if cell["cell_type"] == "code" and not source.startswith("#|"):
            draws = any(line.startswith(("explore(", "with figure(")) for line in cell["source"])
            assert pictures or not draws, f"Run the notebook to save the picture of:\n{source}"

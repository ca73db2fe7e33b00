"""Turn the teacher's copy of a notebook into a page of the site."""

import json
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from evidential.course.editions import SOLUTION, edition
from evidential.course.folder import Notebook, read_source
from evidential.course.library_cells import Cell, new_cell


def control_html(control: dict[str, Any]) -> str:
    """Return a labeled slider or menu, whose value is a position among its steps."""
    steps, opening = [escape(step) for step in control["steps"]], control["opening"]
    if control["slider"]:
        field = (
            f'<input type="range" max="{len(steps) - 1}" value="{opening}" autocomplete="off">'
            f'<span class="readout" aria-hidden="true">{steps[opening]}</span>'
        )
    else:
        options = (
            f'<option value="{at}"{" selected" * (at == opening)}>{step}</option>'
            for at, step in enumerate(steps)
        )
        field = f'<select autocomplete="off">{"".join(options)}</select>'
    return f"<label><span>{escape(control['label'])}</span>{field}</label>"


def panel_html(panel: dict[str, Any], folder: str) -> str:
    """Return the controls, the picture and the caption that `static/sliders.js` brings to life."""
    controls, (width, height) = panel["controls"], panel["size"]
    steps = [control["steps"] for control in controls]
    state = np.ravel_multi_index([each["opening"] for each in controls], list(map(len, steps)))
    data = json.dumps({"folder": folder, "steps": steps, "captions": panel["captions"]})
    return (
        f'<div class="panel mathjax_ignore" data-panel="{escape(data)}">'
        + "".join(map(control_html, controls))
        + f'<img alt="{escape(panel["alt"])}" src="{folder}/{state}.webp" width="{width}" '
        f'height="{height}" loading="lazy">'
        f'<p class="told" aria-live="polite">{escape(panel["captions"][state])}</p></div>'
    )


def folded(cell: Cell) -> Cell:
    """Fold a solution or the code of a picture, and pass a picture's description on to MyST-NB."""
    if cell["cell_type"] != "code":
        return cell
    source, options, tags = cell["source"], dict[str, Any](), []
    if SOLUTION.search(source):
        what, tags = "a solution", ["hide-cell"]
        source = "\n".join(line for line in source.splitlines() if "SOLUTION" not in line)
    elif source.startswith("with check("):
        what, tags = "the hint and the check", ["hide-input", "remove-output"]
    elif cell["metadata"]:
        what, tags, source = "the code", ["hide-input"], source.partition("\n")[2]
    if tags:
        options = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
    for output in cell["outputs"]:
        if picture := output.get("metadata", {}).get("image/png"):
            options["image"] = {"alt": picture["alt"]}
    return cell | {"source": source, "metadata": {"tags": tags, "mystnb": options}}


def page(path: Path, frames: Path | None) -> Notebook:
    """Return a notebook as the site shows it. Given its `frames`, its sliders move."""
    notebook = edition(read_source(path), solutions=True, place="site")
    panels = json.loads((frames / "panels.json").read_text(encoding="utf-8")) if frames else {}
    for cell in notebook["cells"]:
        if cell["id"] in panels:
            html = panel_html(panels[cell["id"]], f"{path.stem}_frames/{cell['id']}")
            shown = {"output_type": "display_data", "metadata": {}, "data": {"text/html": html}}
            cell["outputs"] = [shown]
    cells = [folded(cell) for cell in notebook["cells"]]
    if path.parent.name[:1].isdigit():
        link = f'<p class="download"><a href="{path.name}" download>Download the notebook</a></p>'
        cells.insert(1, new_cell("markdown", "download", link))
    return notebook | {"cells": cells}

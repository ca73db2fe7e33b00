"""Write README.md from the tour, `nbs/index.ipynb`, as it was last run."""

import base64
import re
from typing import Any

from notebooks import ROOT, read

NOTICE = "<!-- Written from nbs/index.ipynb by nbs/_tools/refresh.py. Edit the notebook. -->"
PICTURES = "nbs/_readme"


def render_output(output: dict[str, Any], pictures: dict[str, bytes]) -> str:
    """Return one output as Markdown. A picture is added to `pictures` under its path."""
    data = output.get("data", {})
    if "image/png" in data:
        path = f"{PICTURES}/{len(pictures) + 1}.png"
        pictures[path] = base64.b64decode("".join(data["image/png"]))
        alt = (
            output["metadata"].get("image/png", {}).get("alt", "The figure drawn by the code above")
        )
        return f"![{alt}]({path})"
    text = "".join(output.get("text") or data["text/plain"])
    return f"```text\n{text.rstrip()}\n```"


def render() -> dict[str, bytes]:
    """Return the README and its pictures, by path. Cells meant for elsewhere are left out."""
    blocks: list[str] = [NOTICE]
    pictures: dict[str, bytes] = {}
    for cell in read(ROOT / "nbs/index.ipynb")["cells"]:
        source = "".join(cell["source"])
        if re.match(r"#\| hide|(#\||<!--) only: (?!.*readme)", source):
            continue
        source = re.sub(r"\A<!--.*\n", "", source)
        if cell["cell_type"] == "markdown":
            blocks.append(re.sub(r"\]\((?!https?:|#)", "](nbs/", source))
        else:
            code = re.sub(r"(?m)^#\|.*\n", "", source)
            blocks.append(f"```python\n{code}\n```")
            blocks += [render_output(output, pictures) for output in cell["outputs"]]
    return {"README.md": ("\n\n".join(blocks) + "\n").encode(), **pictures}


def write_readme() -> None:
    """Write the README and its pictures."""
    (ROOT / PICTURES).mkdir(exist_ok=True)
    for old in (ROOT / PICTURES).glob("*.png"):
        old.unlink()
    for path, content in render().items():
        (ROOT / path).write_bytes(content)

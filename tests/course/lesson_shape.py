"""What every lesson has, as far as a program can tell."""

import re
from pathlib import Path

from evidential.course.editions import edition
from evidential.course.folder import read_source

NUMBERED = re.compile(
    r"\b(?:Lemma|Proposition|Remark|Example|Definition|Figure|Table|[Ee]quation)s?\s+\(?\d"
    r"|(?<![\w)}$\]])\(\d{1,2}\)|§\d"
)


def texts(notebook, kind):
    return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == kind]


def words_before_the_slider(path):
    words = 0
    for cell in read_source(path)["cells"]:
        if cell["cell_type"] == "code" and "explore(" in "".join(cell["source"]):
            break
        words += len("".join(cell["source"]).split()) * (cell["cell_type"] == "markdown")
    return words


def faults(path: Path):
    """Return what a lesson lacks."""
    source = read_source(path)
    copy = edition(source, solutions=False)
    code, prose = "\n".join(texts(copy, "code")), texts(source, "markdown")
    exercises = "\n".join(texts(source, "code")).count("### BEGIN SOLUTION")
    tried = [raw for raw in texts(source, "raw") if "# right" in raw and "# wrong" in raw]
    numbers = NUMBERED.findall("\n".join(prose[1:]).split("## In the paper")[0])
    rules = {
        "a quiz": any(text.startswith("quiz(") for text in texts(source, "code")),
        "a call of ev": "import evidential as ev" in code and re.search(r"\bev\.\w", code),
        "a slider within 400 words": words_before_the_slider(path) <= 400,
        "a closing In the paper": "## In the paper" in "\n".join(prose) or "no paper" in prose[0],
        f"prose free of the paper's numbers: {numbers}": not numbers,
        "two to four exercises": 2 <= exercises <= 4,
        "a folded explanation of each": "\n".join(prose).count("<details>") >= exercises,
        "right and wrong answers to each": len(tried) == exercises,
        "no private hook": not re.search(
            r"def _[a-z]|\._[a-z]", code + "".join(texts(copy, "markdown"))
        ),
    }
    return [rule for rule, holds in rules.items() if not holds]

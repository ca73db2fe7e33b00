"""`evidential-course --upgrade`, on folders that the first release wrote and on later ones."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import nbformat
import pytest
from notebooks import ROOT, read

from evidential.course import folder as folders
from evidential.course.carrying import is_exercise
from evidential.course.command import main
from evidential.course.library_cells import new_cell, source_of
from evidential.course.stamps import first_stamps, roll

pytestmark = pytest.mark.xdist_group("upgrade")
FIRST_RELEASE = "6fae9f4"
MASSES = Path("1_belief/1_masses.ipynb")
WITNESS, ITS_CHECK, THE_CLASS = "78aaa84b", "f23ada75", "a3247232"
ANSWER = 'witness = MassFunction({("rain", "snow"): 0.7, tuple(frame): 0.3}, frame)  # ça'


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """Both editions, as the first release writes them."""
    home = tmp_path_factory.mktemp("released")
    command = ["git", "archive", FIRST_RELEASE, "evidential", "nbs"]
    archive = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True)
    if not archive or archive.returncode:
        pytest.skip(f"The git history, with commit {FIRST_RELEASE}, is not here")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(home, filter="data")
    write = [sys.executable, "-c", "from evidential.support.course import main; main()"]
    for options in (["student"], ["teacher", "--solutions"]):
        environment = os.environ | {"PYTHONPATH": str(home)}
        subprocess.run([*write, *options, "--no-open"], cwd=home, env=environment, check=True)
    return home


@pytest.fixture
def old(released, tmp_path):
    return shutil.copytree(released / "student", tmp_path / "my course")


@pytest.fixture
def one_lesson(monkeypatch):
    """A course of one lesson, which is quick to write."""
    monkeypatch.setattr(folders, "course_notebooks", lambda: [MASSES])


def upgrade(folder):
    main([str(folder), "--upgrade", "--no-open"])


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def edit(path, typed=None, after=None, change=None):
    """Type over some cells and add others, each by id, and save as Jupyter does."""
    notebook, cells = read(path), []
    for cell in notebook["cells"]:
        cells.append(cell | {"source": (typed or {}).get(cell["id"], cell["source"])})
        cells += (after or {}).get(cell["id"], [])
    notebook["cells"] = change(cells) if change else cells
    path.write_text(json.dumps(notebook, sort_keys=True), encoding="utf-8")


def texts(path):
    nbformat.validate(read(path))
    return [source_of(cell) for cell in read(path)["cells"]]


def run(path, capsys):
    names = {}
    for cell in read(path)["cells"]:
        if cell["cell_type"] == "code":
            exec(source_of(cell), names)
    return names, capsys.readouterr().out


def test_the_stored_stamps_are_those_of_the_first_release(released):
    pages = [path.relative_to(released / "student") for path in released.glob("student/**/*.ipynb")]
    assert len(pages) == 48
    for page in pages:
        for stamp in first_stamps(page) or [None]:
            assert stamp["cells"] == roll(read(released / stamp["edition"] / page)["cells"])


@pytest.mark.parametrize("reader", ["student", "teacher"])
def test_all_work_in_every_lesson_is_carried_and_every_original_kept(released, tmp_path, reader):
    folder, typed = shutil.copytree(released / reader, tmp_path / "course"), {}
    for path in sorted(folder.rglob("*.ipynb")):
        cells = read(path)["cells"]
        answers = {c["id"]: f"mine = 'answer {c['id']}'" for c in cells if is_exercise(c)}
        notes = {c["id"]: [new_cell("markdown", f"n{c['id']}", f"Note {c['id']}")] for c in cells}
        edit(path, answers, notes)
        typed[path] = answers, [note["source"] for (note,) in notes.values()]
    (folder / "1_belief/mine.ipynb").write_bytes((folder / MASSES).read_bytes())
    (folder / "data.csv").write_text("a,b")
    before = snapshot(folder)
    upgrade(folder)
    after, today = snapshot(folder), folders.course_edition(solutions=reader == "teacher")
    for page, content in before.items():
        assert after["earlier" / page if page in today else page] == content
    for path, (answers, notes) in typed.items():
        lesson, now = today[path.relative_to(folder)]["cells"], texts(path)
        by_id = {cell["id"]: source_of(cell) for cell in read(path)["cells"]}
        assert all(now.count(text) == 1 for text in [*answers.values(), *notes]), path
        assert all(by_id[c["id"]] == answers.get(c["id"], source_of(c)) for c in lesson), path
        assert len(now) <= len(lesson) + len(answers) + len(notes) + 1
    upgrade(folder)
    assert snapshot(folder) == after


def test_an_untouched_folder_becomes_a_new_copy(old):
    upgrade(old)
    for page, lesson in folders.course_edition(solutions=False).items():
        assert read(old / page)["cells"] == lesson["cells"], page


def test_without_the_flag_nothing_changes_and_a_notice_says_what_to_run(old, one_lesson, capsys):
    before = snapshot(old)
    main([str(old), "--no-open"])
    assert snapshot(old) == before and f"'{old}' --upgrade" in capsys.readouterr().out
    upgrade(old)
    main([str(old), "--no-open"])
    assert "--upgrade" not in capsys.readouterr().out


def test_carried_work_runs_with_todays_library(old, one_lesson, capsys, monkeypatch):
    monkeypatch.delenv("IN_TEST", raising=False)
    mine = "both = ev.combine(witness, note)\nbits = subsets.sizes(np.arange(4))"
    patched = (
        next(source_of(c) for c in read(old / MASSES)["cells"] if c["id"] == THE_CLASS) + " # !"
    )
    mine = f"import evidential as ev\n{mine}"
    edit(
        old / MASSES,
        {WITNESS: ANSWER, THE_CLASS: patched},
        {ITS_CHECK: [new_cell("code", "x", mine)]},
    )
    upgrade(old)
    names, said = run(old / MASSES, capsys)
    assert said.count("Correct.") == 1 and names["both"].bel("rain") == pytest.approx(0.5)
    assert names["bits"].tolist() == [0, 1, 1, 2]
    cells = read(old / MASSES)["cells"]
    assert [cell["cell_type"] for cell in cells if patched in source_of(cell)] == ["markdown"]


@pytest.mark.parametrize("ids", ["none", "new", "repeated"])
def test_an_answer_is_found_when_an_editor_has_changed_the_ids(old, one_lesson, ids):
    def rename(cells):
        for at, cell in enumerate(cells):
            del cell["id"]
            cell |= {"none": {}, "new": {"id": f"c{at}"}, "repeated": {"id": "same"}}[ids]
        return cells

    edit(old / MASSES, {WITNESS: ANSWER}, change=rename)
    upgrade(old)
    lesson = folders.course_edition(solutions=False)[MASSES]["cells"]
    now = [text for text in texts(old / MASSES) if "from the earlier lesson" not in text]
    assert now == [ANSWER if c["id"] == WITNESS else source_of(c) for c in lesson]


@pytest.mark.parametrize(
    "content",
    [b"", b'{"cells": [', b"\xff\x00", b"[]", b'{"cells": [3]}', b'{"cells": [], "metadata": {}}'],
)
def test_a_damaged_or_foreign_notebook_is_named_and_left(old, one_lesson, capsys, content):
    (old / MASSES).write_bytes(content)
    before = snapshot(old)
    upgrade(old)
    assert snapshot(old) == before and f"Left {old / MASSES} as it is" in capsys.readouterr().out


@pytest.mark.parametrize("step", [0, 1])
def test_an_interrupted_upgrade_loses_nothing_and_the_next_finishes_it(
    old, one_lesson, monkeypatch, step
):
    edit(old / MASSES, {WITNESS: ANSWER})
    unbroken = shutil.copytree(old, old.with_name("unbroken"))
    upgrade(unbroken)
    original, replace, calls = (old / MASSES).read_bytes(), os.replace, iter(range(99))

    def failing(*paths):
        if next(calls) == step:
            raise KeyboardInterrupt
        replace(*paths)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(KeyboardInterrupt):
        upgrade(old)
    assert (old / MASSES).read_bytes() == original
    upgrade(old)
    assert snapshot(old) == snapshot(unbroken)


def release(monkeypatch, *cells):
    """Make the course one lesson with these cells: an id, and then code or a heading."""
    title = new_cell("markdown", "title", ["# A lesson"])
    made = [new_cell("markdown" if text[:2] == "# " else "code", at, text) for at, text in cells]
    notebook = {"cells": [title, *made], "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
    monkeypatch.setattr(folders, "read_source", lambda path: notebook)


def test_work_follows_later_releases_too(tmp_path, one_lesson, monkeypatch, capsys):
    exercise = "### BEGIN SOLUTION\nx = 1\n### END SOLUTION"
    path, rest = tmp_path / MASSES, [("e", exercise), ("z", "# End")]
    release(monkeypatch, ("a", "# A"), ("b", "base = 2\nrate = base * 3"), ("c", "# C"), *rest)
    main([str(tmp_path), "--no-open"])
    mine = {"a": [new_cell("raw", "m", "by A")], "b": [new_cell("code", "n", "mine = rate + 1")]}
    edit(path, {"e": "x = 5", "z": "# My end"}, mine)
    first = path.read_bytes()
    release(monkeypatch, ("a", "# A, mended"), ("d", "# D"), *rest)
    upgrade(tmp_path)
    expected = ["# A, mended", "by A", "# D", "x = 5", "# End", "# My end"]
    assert texts(path)[1:7] == expected and texts(path)[7].startswith("## Your earlier work")
    assert run(path, capsys)[0]["mine"] == 7
    second = path.read_bytes()
    release(monkeypatch, ("a", "# A, again"), ("z", "# End"))
    upgrade(tmp_path)
    now = texts(path)
    assert now[1:3] == ["# A, again", "by A"] and now.count("x = 5") == 1
    assert sum(text.startswith("## Your earlier") for text in now) == 1
    assert sum("base = 2" in text for text in now) == 1 and run(path, capsys)[0]["mine"] == 7
    assert set(snapshot(tmp_path / "earlier").values()) == {first, second}


def test_a_copy_from_a_later_format_is_left(tmp_path, one_lesson, capsys):
    main([str(tmp_path), "--no-open"])
    notebook = read(tmp_path / MASSES)
    notebook["metadata"]["evidential"] = {"format": 3}
    (tmp_path / MASSES).write_text(json.dumps(notebook))
    upgrade(tmp_path)
    assert read(tmp_path / MASSES) == notebook and "a later release" in capsys.readouterr().out


def test_the_sources_are_never_upgraded():
    with pytest.raises(SystemExit, match="sources"):
        upgrade(folders.lessons_folder())

"""The site builds with no warning, and works with no network and no kernel."""

import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import frames
import ipywidgets
import pytest
from browser import chromium_page
from notebooks import ROOT
from pages import panel_html
from playwright.sync_api import expect

import evidential as ev
from evidential.course import slider
from evidential.course.folder import course_edition, course_notebooks

pytestmark = pytest.mark.xdist_group("site")
LESSON = Path("5_conformal/1_dempster_hill.ipynb")
BUILD = [sys.executable, ROOT / "nbs/_site/build.py"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
CUT_OFF = """() => [...document.querySelectorAll("mjx-container > svg, table.docutils")]
    .filter(each => each.getBoundingClientRect().right > innerWidth)
    .map(each => each.parentElement.textContent.slice(0, 60) || each.outerHTML.slice(0, 200))"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    options = ["--sliders", LESSON.with_suffix("").as_posix()]
    subprocess.run([*BUILD, folder, *options], check=True, env=ENVIRONMENT)
    return folder


def test_every_page_is_there_and_loads_nothing_from_elsewhere(site):
    copies = course_edition(solutions=False)
    for path in course_notebooks():
        page = (site / path.with_suffix(".html")).read_text(encoding="utf-8")
        assert not re.search(r'<(script|img|link)[^>]* (src|href)="(https?:)?//', page), path
        assert "#|" not in page or path.stem == "contributing", path
        assert ("data-panel=" in page) == (path == LESSON), path
        if path.parent.name[:1].isdigit():
            assert "Show a solution" in page and "BEGIN SOLUTION" not in page, path
            assert re.search(r'<img alt="[A-Z]', page) and 'class="quiz' in page, path
            assert f'<a href="{path.name}" download>' in page, path
            assert json.loads((site / path).read_text(encoding="utf-8")) == copies[path]


def test_the_front_page_opens_on_the_slider(site):
    page = (site / "index.html").read_text(encoding="utf-8")
    assert page.index('<img alt="Belief and plausibility') < page.index("venv")


def test_every_public_name_has_a_page_that_links_to_its_lesson(site):
    summary = (site / "reference/api.html").read_text(encoding="utf-8").partition("<article")[2]
    for name in ev.__all__:
        page = (site / f"reference/api/evidential.{name}.html").read_text(encoding="utf-8")
        assert f'href="api/evidential.{name}.html"' in summary and f'id="evidential.{name}' in page
        assert re.search(r'Taught in <a [^>]*href="\.\./\.\./\d_\w+/\d_\w+\.html', page), name
        assert "_typing" not in page and "_SupportsArray" not in page, name


def test_mathematics_folding_and_search_on_a_narrow_screen(site):
    with chromium_page(width=390) as page:
        page.context.set_offline(True)
        for path in course_notebooks():
            page.goto((site / path.with_suffix(".html")).as_uri())
            page.evaluate("() => window.MathJax?.startup?.promise")
            formulas = page.locator(".math").count()
            assert page.locator("mjx-container").count() == formulas, path
            assert page.locator("[data-mjx-error]").count() == 0, path
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
            assert page.evaluate(CUT_OFF) == [], path
            assert page.locator("details[open]").count() == 0, path
        page.goto((site / "search.html").as_uri() + "?q=Goodman")
        expect(page.locator("#search-results")).to_contain_text("confidence level", timeout=30_000)


def test_sliders_move_by_keyboard_and_by_touch_and_load_only_what_is_shown(site):
    with chromium_page(width=390, has_touch=True) as page:
        loaded = set()
        page.on("request", lambda request: loaded.add(request.url))
        page.goto((site / LESSON.with_suffix(".html")).as_uri())
        panel = page.locator(".panel").first
        picture, track = panel.locator("img"), panel.locator("input").first
        picture.scroll_into_view_if_needed()
        expect(picture).to_have_js_property("naturalWidth", 720)
        seen = []
        for move in [lambda: track.press("End"), lambda: track.tap(position={"x": 2, "y": 15})]:
            before = picture.get_attribute("src")
            move()
            expect(picture).not_to_have_attribute("src", before)
            seen.append((picture.screenshot(), panel.locator(".told").inner_text()))
        assert seen[0][0] != seen[1][0] and seen[0][1] != seen[1][1]
        assert sum(url.endswith(".webp") for url in loaded) <= page.locator(".panel").count() + 2


def test_each_state_shows_its_own_caption_as_it_was_typed(tmp_path):
    def draw(ax, label, flag, n):
        return f"{label} {flag} {n}"

    labels = ["<5", '</div>"$10–$20']
    panel = ev.explore(draw, label=labels, flag=True, n=slider("<b>n", [1, 2000], 2000))
    html = panel_html(frames.draw_panel(panel, tmp_path / "frames"), "frames")
    script = (ROOT / "nbs/_site/static/sliders.js").as_uri()
    page_text = f'<meta charset="utf-8"><script src="{script}"></script>{html}'
    (tmp_path / "page.html").write_text(page_text, encoding="utf-8")
    with chromium_page() as page:
        page.goto((tmp_path / "page.html").as_uri())
        expect(page.locator(".told")).to_have_text("<5 True 2000")
        page.get_by_label("label").select_option(label=labels[1])
        expect(page.locator(".told")).to_have_text(f"{labels[1]} True 2000")
        page.get_by_label("flag").select_option(label="no")
        page.get_by_label("<b>n").press("ArrowLeft")
        expect(page.locator(".told")).to_have_text(f"{labels[1]} False 1")


def test_frames_are_drawn_once(site):
    (folder,) = frames.frames_of([LESSON], ROOT / "build/frames").values()
    page = (site / LESSON.with_suffix(".html")).stat().st_mtime
    assert all(path.stat().st_mtime <= page for path in folder.rglob("*"))


def test_thinning_keeps_the_ends_the_opening_and_every_menu():
    kept = frames.thinned([500, 101, 7], [109, 48, 2], [True, True, False])
    assert 400 < math.prod(map(len, kept)) <= frames.MOST_STATES and kept[2] == list(range(7))
    assert {0, 109, 499} <= set(kept[0]) and {0, 48, 100} <= set(kept[1])
    steps = frames.steps_of(ipywidgets.FloatSlider(0.25, min=0.1, max=0.3, step=0.1))
    assert [label for label, _ in steps] == ["0.1", "0.2", "0.25", "0.3"]


def test_a_lesson_that_is_not_there_is_named(tmp_path):
    command = [*BUILD, tmp_path, "--sliders", "5_conformal/nothing"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode and "no lesson 5_conformal/nothing" in done.stderr

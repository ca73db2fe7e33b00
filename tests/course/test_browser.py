"""The course in a real browser: a lesson from each part runs, and its slider redraws."""

import pytest
from browser import open_course
from playwright.sync_api import expect

pytestmark = pytest.mark.xdist_group("browser")
LESSONS = [
    "1_belief/2_intervals.ipynb",
    "2_likelihood/1_binary.ipynb",
    "3_ordinal/2_exact.ipynb",
    "4_experts/1_blur.ipynb",
    "5_conformal/1_dempster_hill.ipynb",
    "6_practice/1_scoring.ipynb",
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with open_course(tmp_path_factory.mktemp("lab")) as opened:
        assert opened.path == "index.ipynb"
        yield opened


@pytest.mark.parametrize("lesson", LESSONS)
def test_dragging_a_slider_changes_the_picture(lab, lesson):
    lab.run(lesson)
    panel = lab.notebook.locator(".widget-vbox:has(.noUi-handle):has(img)").first
    picture, track = panel.locator("img"), panel.locator(".noUi-base").first
    panel.scroll_into_view_if_needed()
    expect(picture).to_have_js_property("naturalWidth", 720, timeout=60_000)
    source, before = picture.get_attribute("src"), picture.screenshot()
    panel.locator(".noUi-handle").first.drag_to(track, target_position={"x": 1, "y": 1})
    expect(picture).not_to_have_attribute("src", source, timeout=60_000)
    assert picture.screenshot() != before
    assert lab.errors() == []
    expect(lab.notebook.get_by_text("Not yet").first).to_be_attached()

"""The site builds with no warning, and works with no network."""

import os
import re
import subprocess
import sys

import pytest
from browser import chromium_page
from notebooks import ROOT
from playwright.sync_api import expect

import evidential as ev
from evidential.course.folder import course_notebooks

pytestmark = pytest.mark.xdist_group("site")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, ROOT / "nbs/_site/build.py", folder]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
    return folder


def test_every_page_is_there_and_loads_nothing_from_elsewhere(site):
    for path in course_notebooks():
        page = (site / path.with_suffix(".html")).read_text(encoding="utf-8")
        assert not re.search(r'<(script|img|link)[^>]* (src|href)="(https?:)?//', page), path
        assert "#|" not in page or path.stem == "contributing", path
        if path.parent.name[:1].isdigit():
            assert "Show a solution" in page and "BEGIN SOLUTION" not in page, path
            assert re.search(r'<img alt="[A-Z]', page), path


def test_the_api_reference_has_every_public_name(site):
    page = (site / "reference/api.html").read_text(encoding="utf-8")
    for name in [*ev.__all__, *(f"datasets.{name}" for name in ev.datasets.__all__)]:
        assert f'id="evidential.{name}' in page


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
            assert page.locator("details[open]").count() == 0, path
        page.goto((site / "search.html").as_uri() + "?q=Goodman")
        expect(page.locator("#search-results")).to_contain_text("confidence level", timeout=30_000)

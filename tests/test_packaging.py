"""The package works outside the checkout: from a wheel, from the sdist and from a git URL."""

import os
import shutil
import subprocess
import sys
import zipfile
from functools import partial

import pytest
from notebooks import ROOT

from evidential.course.folder import course_notebooks

pytestmark = pytest.mark.xdist_group("packaging")
PARTS = sorted({path.parent.name for path in course_notebooks()})
USE = """
import evidential as ev
print(ev.__file__, "%.3f %.3f" % ev.forecast_ordinal([48, 17, 19, 11, 6, 9]).cdf(2))
print(sum(len(getattr(ev.datasets, name)()) for name in ev.datasets.__all__))
"""


def run(*command, cwd, packages=""):
    environment = {name: value for name, value in os.environ.items() if name != "IN_TEST"}
    environment |= {"PYTHONPATH": str(packages), "IPYTHONDIR": str(cwd / ".ipython")}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder):
    """Install into `folder`, and return a way to run commands there with that copy first."""
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--target", folder / "packages"]
    run(sys.executable, "-m", "pip", "install", *options, source, cwd=folder)
    return partial(run, cwd=folder, packages=folder / "packages")


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    clutter = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "*venv*")
    project = shutil.copytree(ROOT, folder / "project", ignore=clutter)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]):
        run("git", *step, cwd=project)
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, project, cwd=folder)
    wheel, sdist = next(folder.glob("*.whl")), next(folder.glob("*.tar.gz"))
    return {"wheel": wheel, "sdist": sdist, "git": "git+" + project.as_uri()}


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_installed_copy_forecasts_and_holds_the_course(sources, kind, tmp_path):
    there = install(sources[kind], tmp_path)
    said = there(sys.executable, "-c", USE)
    assert said.startswith(str(tmp_path)) and "0.531 0.648" in said
    assert (tmp_path / "packages/evidential/py.typed").exists()
    there(tmp_path / "packages/bin/evidential-course", "--no-open")
    assert all((tmp_path / "evidential-course" / path).exists() for path in course_notebooks())


def test_the_wheel_needs_no_development_tool(sources):
    with zipfile.ZipFile(sources["wheel"]) as wheel:
        metadata = wheel.read(next(n for n in wheel.namelist() if n.endswith("METADATA"))).decode()
    needs = [line for line in metadata.splitlines() if line.startswith("Requires-Dist")]
    needs = " ".join(line for line in needs if 'extra == "dev"' not in line)
    assert "numpy" in needs and "nbdev" not in needs and "fastcore" not in needs


@pytest.fixture(scope="module")
def classroom(sources, tmp_path_factory):
    folder = tmp_path_factory.mktemp("classroom")
    there = install(sources["wheel"], folder)
    there(folder / "packages/bin/evidential-course", "mine", "--no-open")
    return folder / "mine", there


@pytest.mark.parametrize("part", PARTS)
def test_student_notebooks_run_and_every_blank_gets_its_hint(classroom, part):
    folder, there = classroom
    paths = sorted((folder / part).glob("*.ipynb"))
    said = there(sys.executable, ROOT / "tests/course/as_a_student.py", *paths)
    assert paths and said.split() == [path.name for path in paths]

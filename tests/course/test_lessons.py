"""Every lesson has the shape that the contributing page describes."""

from statistics import median

import pytest
from lesson_shape import faults, words_before_the_slider

from evidential.course.folder import course_notebooks

LESSONS = [path for path in course_notebooks() if path.parent.name[:1].isdigit()]


@pytest.mark.parametrize("path", LESSONS, ids=str)
def test_a_lesson_lacks_nothing(path):
    assert faults(path) == []


def test_the_first_slider_comes_early():
    assert median(map(words_before_the_slider, LESSONS)) <= 300

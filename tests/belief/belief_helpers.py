"""Random sources, and the rules of combination written straight from their definitions."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

import evidential as ev


def powerset(frame):
    """Return all subsets, in the order of `MassFunction.to_array`."""
    codes = range(2 ** len(frame))
    return [frozenset(x for at, x in enumerate(frame) if code >> at & 1) for code in codes]


def random_masses(seed, frame, focal, *, doubt=False):
    """Return a mass function with at most `focal` random sets, and the frame if `doubt`."""
    rng, frame = np.random.default_rng(seed), list(frame)
    sets = [[x for x in frame if rng.random() < 0.5] or frame[:1] for _ in range(focal)]
    sets = list(dict.fromkeys(map(frozenset, sets + [frame] * doubt)))
    return ev.MassFunction(dict(zip(sets, rng.dirichlet([1] * len(sets)), strict=True)), frame)


def random_intervals(seed, count, top, **options):
    """Return a forecast with whole ends from 1 to `top`, and some mass on all of that."""
    rng = np.random.default_rng(seed)
    low, high = np.sort(rng.integers(1, top + 1, (2, count)), axis=0)
    mass = 0.9 * rng.dirichlet([1] * count)
    return ev.IntervalBelief.from_arrays(low, high, mass, domain=(1, top), **options)


def same(source, focal, tolerance=1e-13):
    """Say whether a source has just these focal sets, with these masses."""
    return source.focal == pytest.approx(dict(focal), abs=tolerance, rel=0)


def rescaled(masses):
    total = sum(masses.values())
    return {focal: mass / total for focal, mass in masses.items() if mass}


def by_definition(sources, rule):
    """Return the focal sets of a combination of mass functions, from every cell of the table."""
    masses = Counter()
    if rule == "average":
        return rescaled(sum((Counter(source.focal) for source in sources), masses))
    for cell in product(*(source.focal.items() for source in sources)):
        sets, weights = zip(*cell, strict=True)
        common, union, mass = (
            frozenset.intersection(*sets),
            frozenset.union(*sets),
            math.prod(weights),
        )
        if rule == "zhang" and common:
            for at in range(1, len(sets)):
                before = frozenset.intersection(*sets[:at])
                mass *= len(before & sets[at]) / len(before | sets[at])
        if rule == "disjunctive" or (rule == "dubois_prade" and not common):
            masses[union] += mass
        elif common or rule == "yager":
            masses[common or frozenset(sources[0].frame)] += mass
        elif rule == "pcr6":
            for focal, weight in cell:
                masses[focal] += mass * weight / sum(weights)
    return rescaled(masses)


def jaccard(a, b, discrete):
    common = min(a[1], b[1]) - max(a[0], b[0]) + discrete
    either = a[1] - a[0] + b[1] - b[0] + 2 * discrete - common
    return 1 if a == b else common / either if common > 0 else 0


def intervals_by_definition(sources, rule):
    """Return the focal intervals of a combination of forecasts that share a domain."""
    masses = Counter()
    if rule == "average":
        return by_definition(sources, rule)
    for cell in product(*(source.focal.items() for source in sources)):
        spans, weights = zip(*cell, strict=True)
        (lows, highs), mass = zip(*spans, strict=True), math.prod(weights)
        if rule == "disjunctive":
            masses[min(lows), max(highs)] += mass
        elif max(lows) <= min(highs):
            for at in range(1, len(spans)) if rule == "zhang" else []:
                mass *= jaccard((max(lows[:at]), min(highs[:at])), spans[at], sources[0].discrete)
            masses[max(lows), min(highs)] += mass
        elif rule == "yager":
            masses[tuple(sources[0].domain)] += mass
    return rescaled(masses)

"""Damaged files give a sound result or a clear error, and enough of them give each for that to mean something."""

import random
import re
from collections import Counter

import pytest
from helpers import FIXTURES, text

import sbml_nondim
from sbml_nondim import NondimError

TOKEN = re.compile(r'<[^<>]+>|"[^"<>]*"|(?<=>)[^<>\s]+')
JUNK = ["", "\0", *'"" "0" "-1" "NaN" "INF" "1e999" "1e-320" "true" "false" "é" 0 -1 1e308 &'.split()]
JUNK += [f"<{name}/>" for name in "ci apply power ln gt true infinity piecewise notes".split()]


def damaged(sources, count):
    """Documents with a few tags, values or whole elements replaced by junk or by others of their own."""
    rng = random.Random(count)
    for _ in range(count):
        source = rng.choice(sources)
        for _ in range(rng.randint(1, 3)):
            pattern = rng.choice([TOKEN, TOKEN, re.compile(r"<(\w+)[^<>]*(/>|>[^<>]*</\1>)"), re.compile(r'"[^"<>]*"')])
            found = list(pattern.finditer(source))
            place, other = rng.choice(found), rng.choice(found)
            junk = rng.choice([other[0], other[0] * 2, rng.choice(JUNK)])
            source = source[: place.start()] + junk + source[place.end() :]
        yield source.encode()


def unless_refused(function, *args):
    """The result, or None after an error that says, in whole sentences, what to do."""
    try:
        return function(*args)
    except NondimError as error:
        assert re.search(r"[.?] .*[.?]\Z|Did you mean", str(error), re.DOTALL), error
        return None


@pytest.mark.parametrize("method", ["standard", "full"])
def test_damaged_sbml(method):
    outcomes = Counter()
    for source in damaged([text(name) for name in FIXTURES], 500 + len(method)):
        result = unless_refused(sbml_nondim.reduce, source, method)
        outcomes[result is not None] += 1
        if result is not None:
            assert sbml_nondim.read_mapping(result.sbml) == result.mapping
            assert "Scales" in str(result)
    assert outcomes[True] >= 10
    assert outcomes[False] >= 100


def test_a_damaged_mapping():
    outcomes = Counter()
    written = [sbml_nondim.reduce(FIXTURES[name], "full").sbml for name in ("goodwin", "assignment_rule", "sir")]
    for source in damaged(written, 400):
        mapping = unless_refused(sbml_nondim.read_mapping, source)
        if mapping is None:
            outcomes["refused"] += 1
            continue
        assert "Scales" in str(mapping)
        assert mapping.scales.keys() == mapping.shifts.keys()
        columns = ["time", *mapping.scales]
        course = unless_refused(mapping.course_to_original, [1.0] * len(columns), columns)
        back = unless_refused(mapping.to_original, {})
        if course is not None and back is not None:
            assert course.shape == (len(columns),)
            assert back == pytest.approx(mapping.sources, nan_ok=True)
            outcomes["used"] += 1
    assert outcomes["used"] >= 40
    assert outcomes["refused"] >= 100

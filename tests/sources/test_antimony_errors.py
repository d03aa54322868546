"""An error in Antimony text knows its line, also when a child process raises it."""

import pytest

from sbml_nondim.sources.antimony import antimony_to_sbml
from sbml_nondim.sources.antimony_text import AntimonyError


@pytest.mark.parametrize("statement", ["y = * 2", "y = λ", 'import "other.ant"'])
def test_the_line_is_a_field(statement):
    with pytest.raises(AntimonyError) as raised:
        antimony_to_sbml(f"x' = -k*x\nk = 1\n{statement}\nx = 1\n")
    assert raised.value.line == 3

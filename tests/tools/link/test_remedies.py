"""Remedies in the words of a shell or a script."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.link.remedies import Place, reworded
from trundle.units import in_si


@pytest.mark.parametrize(
    ("said", "in_shell", "in_script"),
    [
        ("charge it, and type resume", "and run trundle home resume", "and call resume()"),
        ("type help chart", "type help chart in a serial terminal", "call link.ask('help chart')"),
    ],
)
def test_a_remedy_names_what_can_be_typed_there(said, in_shell, in_script):
    assert reworded("why; " + said, Place.SHELL).endswith(in_shell)
    assert reworded("why; " + said, Place.SCRIPT).endswith(in_script)


@given(st.text().filter(lambda text: "type " not in text and " mm" not in text))
def test_other_words_are_left_alone(text):
    assert in_si(reworded(text, Place.SCRIPT)) == text

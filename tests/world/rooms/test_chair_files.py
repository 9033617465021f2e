"""A powered chair's file."""

from pathlib import Path

import pytest

from tests.command import ROOT
from world.errors import InputError
from world.rooms.chair_figures import load_chair


def chair_of(text):
    Path("chair.toml").write_text(text, "utf-8")
    return load_chair("chair.toml")


def test_a_stored_file_of_version_1():
    stored = load_chair(ROOT / "tests/formats/v4/chair.toml")
    assert stored.dynamics == pytest.approx((0.275, 0.35, 1.5, 0.5, 1.1, 0.9, 1.8, 2.5, 0.04, 3))


def test_what_is_left_out_is_the_usual_chairs_however_the_rest_is_typed():
    usual = load_chair(" Powered ")
    assert chair_of("\ufeffWidth = 0,7\r\n") == usual.model_copy(update={"width": 0.7})
    assert chair_of("delay = 0.15").dynamics.lag == 3 and load_chair("grid") is None


@pytest.mark.parametrize(
    "text, said",
    [
        ("", "no figure"),
        ("\nlength = 110", "line 2: length: no chair has 110 m"),
        ("tick = 50", "Give it in s"),
        ("top_turn = 70", "Give it in rad/s"),
        ("braking = -1.5", "braking: no chair has"),
        ("acceleration = 0", "acceleration: no chair has"),
        ("width = nan", "finite"),
        ("delay = true", "should be a number"),
        ("widht = 1", "Did you mean 'width'"),
        ("width = 1.2", "more than its length"),
        ("braking = 0.1", "takes 12 s to stop.*Raise its braking"),
        ("turn_acceleration = 0.1", "lower its top_turn"),
        ("version = 2", "Upgrade"),
    ],
)
def test_a_nonsense_figure_is_refused_by_its_cause(text, said):
    with pytest.raises(InputError, match=said):
        chair_of(text)

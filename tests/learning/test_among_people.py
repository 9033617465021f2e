"""Drivers, learning and predictions in a room with people."""

import numpy as np
import pytest

import sharewheel
from world.rooms.room import Room
from world.rooms.rules import State
from world.rooms.seen_people import People

HALL = Room(
    name="hall",
    map=["." * 14] * 3 + ["S" + "." * 12 + "T"] + ["." * 14] * 3,
    people={"simulated": 5},
)


def test_a_careful_driver_minds_people_as_it_does_vacuums():
    ahead = State((3, 3), (), people=People.of({"a": (4.5, 3.5)}))
    odds = sharewheel.load_human("careful").in_room(HALL)([ahead])[:, 0]
    # Up and down end 1.4 m from the person, left 2 m, and right on them. A wait meets nobody.
    weights = np.exp([-1.8 - 2.5, -1.8 - 2.5, -1.8 - 0.5, 1.8 - 5, 0])
    assert odds == pytest.approx(weights / weights.sum())


def test_care_is_learned_and_so_is_the_lack_of_it():
    careful, blind = (
        sharewheel.learn(sharewheel.simulate(HALL, name, 120, seed=0).recording).human
        for name in ("careful", "direct:1.5")
    )
    assert careful.weights["near_person"] == pytest.approx(-2.5, abs=0.6)
    assert abs(blind.weights["near_person"]) < 3 * blind.file.errors["near_person"]


def test_predictions_are_simulated():
    recording = sharewheel.simulate(HALL, "hasty", 150, seed=1).recording
    (found,) = sharewheel.predict("hasty", recording)
    assert found.simulated == 200
    assert found.predicted_success == pytest.approx(found.observed_success, abs=0.15)

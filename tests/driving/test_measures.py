"""The measures, against closed forms."""

import math

import numpy as np
import pytest

import sharewheel
from driving import motion_measures
from driving.measures import MEASURES, Measured
from tests.command import run, run_json
from tests.reports import CORRIDOR, drive

NAN = math.nan


def test_agreement_contribution_and_fluency_of_each_tick():
    sticks = np.array([(1, 0), (1, 0), (0.5, 0), (0, 0), (0.3, -0.4), (1, 0)], float)
    commands = np.array([(0.5, 0), (1, 1), (0, 0), (1, 0), (0.3, -0.4), (-1, 0)], float)
    for found, expected in (
        (motion_measures.agreement(sticks, commands), [1, 0.75, 0.5, NAN, 1, 0]),
        (motion_measures.contribution(sticks, commands), [0.5, 1, 1, NAN, 0, 2]),
        (motion_measures.fluency(sticks), [NAN, 1, 0.5, NAN, 0.6, 0.3]),
    ):
        assert found.tolist() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("tick", [0.01, 0.05, 0.1, 0.5])
def test_jerk_of_a_cubic_a_parabola_and_a_circle(tick):
    t = np.arange(0, 10, tick)
    cubic, parabola = np.c_[0.3 * t**3, 0.4 * t**3] / 6, np.c_[t, t**2]
    assert motion_measures.jerk(cubic, tick) == pytest.approx(0.5)
    assert motion_measures.jerk(parabola, tick) == pytest.approx(0, abs=1e-9)
    circle = 2 * np.c_[np.cos(t / 2), np.sin(t / 2)]  # its radius times its rate of turn cubed
    assert motion_measures.jerk(circle, tick) == pytest.approx(2 / 2**3, rel=0.01)
    assert motion_measures.jerk(cubic[:3], tick) is None


def test_each_episode_on_the_grid_has_its_own_values():
    room = CORRIDOR.model_copy(update={"cell": 0.5, "step": 2.0})
    drive("p", "a", "LDRR U RL", room=room, reaction=0.25)
    (recording,) = sharewheel.load_recordings("r")
    measured = Measured(recording.header, recording.episodes)
    expected = {"success": [1, 0, 0], "bumps": [2, 0, 0], "seconds": [8, 2, 4]}
    expected |= {"path_length": [1, 0.5, 1], "seconds_on_arrival": [8, NAN, NAN]}
    expected |= {"reaction": [0.25] * 3, "contacts": [NAN] * 3, "agreement": [NAN] * 3}
    for name, values in expected.items():
        assert measured[name].tolist() == pytest.approx(values, nan_ok=True)
    assert {Measured(recording.header, ()).mean(name) for name in MEASURES} == {None}


def test_simulate_gives_other_contacts_beside_crashes():
    asked = "simulate", "market-hall", "--human", "direct:1.5", "--episodes", 20, "--seed", 1
    found = run_json(*asked)
    assert found["contacts"] == pytest.approx(found["other_contacts"] + found["crash_rate"])
    assert found["seconds"] > found["seconds_near"] > 0 <= found["least_clearance"]
    assert "other contacts an episode" in run(*asked).stdout

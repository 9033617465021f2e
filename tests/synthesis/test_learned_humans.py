"""The protocol that a learned human gets by default, tried on the person whom it stands for."""

import numpy as np
import pytest

import sharewheel
from benchmarks.route_driver import RouteDriver
from tests.command import ROOT, run_json
from world.models.room_model import RoomModel

ROOM = sharewheel.load_room("living-room")
MODEL = RoomModel(ROOM)


def keys_of(driver):
    """The (states, actions) table of a route driver who sees the vacuum where it is."""
    _, cells, vacuums = np.unravel_index(np.arange(MODEL.states), MODEL.space.shape)
    return driver.odds(driver.route(), cells, MODEL.rules.zones[0].cells[vacuums, None]).T


def learned(person, rounds):
    return sharewheel.learn(sharewheel.simulate(ROOM, person, rounds, seed=1).recording).human


def synthesized(human, **options):
    return sharewheel.synthesize(ROOM, human, safety=0.9, storm=False, **options)


def arrives(person, result):
    return sharewheel.verify(ROOM, human=person, protocol=result.protocol, storm=False)[0].value


@pytest.mark.parametrize("blend", [None, "risk", "max", 0.05])
@pytest.mark.parametrize("person", ["hasty", keys_of(RouteDriver(ROOM, 4, 0.5, 0, -1))])
def test_the_person_gets_what_was_promised_whatever_the_blend(person, blend):
    result = synthesized(learned(person, 5), blend=blend)
    assert result.specs[0].worst >= 0.9
    assert result.drift == result.protocol.terms.drift > 0.1
    assert arrives(person, result) >= 0.9


def test_few_rounds_and_a_poor_fit_get_more_room():
    routed = keys_of(RouteDriver(ROOM, 4, 0.5, 0, -1))
    few, many, poor = (
        learned(*asked).drift_in(MODEL) for asked in (("hasty", 5), ("hasty", 100), (routed, 100))
    )
    assert min(few, poor) > many + 0.05


def test_no_key_is_replaced_unless_it_can_end_in_a_crash_at_once():
    keep = synthesized(learned("hasty", 20)).protocol.arbitration().keep
    can_crash = MODEL.expect(1.0 * MODEL.labels["crash"]) > 0
    assert keep[~can_crash].min() == 1
    assert keep[can_crash].min() == 0


def test_the_papers_method_is_one_flag_and_what_a_given_human_gets():
    human = learned("hasty", 20)
    papers, given = synthesized(human, paper=True), synthesized(human.strategy(MODEL).T)
    assert (papers.drift, papers.optimal, papers.protocol.terms.arbitration) == (0, True, "linear")
    assert papers.specs[0].blended == pytest.approx(0.9, abs=1e-4)
    assert papers.blended == pytest.approx(given.blended)


@pytest.mark.parametrize("version", ["v1", "v3"])
def test_a_human_of_an_earlier_release_counts_as_learned(version):
    human = ROOT / "tests" / "formats" / version / "human.json"
    asked = "synthesize", "living-room", "--human", human, "--safety", 0.9, "--no-storm"
    assert run_json(*asked)["drift"] > 0.05
    assert run_json(*asked, "--drift", 0)["drift"] == run_json(*asked, "--paper")["drift"] == 0

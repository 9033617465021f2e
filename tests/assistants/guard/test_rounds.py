"""Many rounds at once, held to the plain loop."""

import numpy as np
import pytest

import sharewheel
from assistants.guard.rounds import ARRIVED, CRASHED, GOING, Rounds, can_play
from assistants.guard.step import arrive, pay
from assistants.guard.stepper import Stepper, supposing
from driving.luck import Party, generator
from synthesis.guard.warming import take_one_step
from tests.command import CASES, ROOT
from tests.drivers import episodes_of
from tests.guards import FLOORS, guard_of
from world.rooms.room import Action, Room

OUTCOMES = {None: GOING, "crash": CRASHED, "target": ARRIVED}


class DrawsOfADrive:
    """A drive has one random stream for the wheelchair, and one for the vacuums."""

    def __init__(self, seed, episode):
        self.chair, self.vacuums = (
            generator(seed, p, episode) for p in (Party.CHAIR, Party.MOVERS)
        )

    def random(self, out):
        out[0, 0], out[0, 1:] = self.chair.random(), self.vacuums.random(out.shape[1] - 1)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ward", None),
        ("ward", {"objective": "overrides"}),
        ("ward", {"doubt": 0.1}),
        ("floor", {}),
        (FLOORS / "three-exits.toml", {}),
    ],
)
def test_a_round_is_step_for_step_that_of_the_plain_loop(name, options):
    room = sharewheel.load_room(name)
    guard = None if options is None else guard_of(name, 0.9, **options)
    rounds, shown = Rounds(room, guard, 3), []

    def driver(drive, rng):
        shown.append(drive.open_keys)
        return Action(rng.choice([0, 0, 1, 2, 3, 3, 3, 4]))

    played, middle = episodes_of(guard, room, driver, 6, seed=7, longest=120), np.arange(3) == 1
    for episode in played:
        rounds.rng = DrawsOfADrive(7, episode.number)
        rounds.reset(middle)
        for step in episode.steps:
            assert tuple(rounds.open_keys[1]) == shown.pop(0)
            stepped = [part[1] for part in rounds.step([0, step.key, 0], middle)]
            figures = step.risk or 0, step.allowance or 0
            assert stepped == pytest.approx([step.command, *figures, OUTCOMES[step.outcome]])
            assert np.array_equal(rounds.states[:, :2], [room.start, step.after.cell, room.start])
            assert np.array_equal(rounds.states[1, 2:].reshape(-1, 2), step.after.vacuums)
            assert rounds.bumped[1] == step.bumped


@pytest.mark.parametrize("name", ["ward", "floor"])
def test_a_risk_that_was_remembered_is_the_one_worked_out_afresh(name):
    """On the floor, a vacuum that a state does not track can come into view with the next step."""
    guard, rng = guard_of(name, 0.9), np.random.default_rng(0)
    nearby, uneven = guard.nearby, rng.random(guard.nearby.count)
    stepper = Stepper(guard.terms, nearby, uneven, guard.plans, guard.ways)
    nodes = np.repeat(rng.choice(np.flatnonzero(nearby.live), 100), 10)
    positions = np.column_stack([rng.integers(len(one), size=1000) for one in nearby.ground.movers])
    together = supposing(stepper, nodes, positions).risks
    alone = [supposing(stepper, nodes[[n]], positions[[n]]).risks[0] for n in range(1000)]
    assert together.any() and np.array_equal(together, alone)


def test_an_ended_round_stands_still_until_it_is_reset():
    rounds = Rounds(Room(map=["XST"]), None, 3, 0)
    assert rounds.step([2, 3, 0]).outcomes.tolist() == [CRASHED, ARRIVED, GOING]
    assert rounds.step([3, 2, 3]).outcomes.tolist() == [CRASHED, ARRIVED, ARRIVED]
    rounds.reset(np.array([True, False, False]))
    assert (rounds.states[:, 0].tolist(), rounds.outcomes.tolist()) == ([1, 2, 2], [0, 1, 1])


@pytest.mark.parametrize("keys", [[0], [0, 4], [-1, 0], [0.5, 1], [[0, 1]]])
def test_bad_keys_are_refused(keys):
    with pytest.raises(sharewheel.InputError, match="2 keys, as whole numbers from 0 to 3"):
        Rounds(Room(map=["S.T"]), None, 2).step(keys)


def test_only_vacuums_and_their_guard_are_played():
    hall, ward = map(sharewheel.load_room, ("market-hall", "ward"))
    assert can_play(ward, guard_of("ward", 0.7)) and not can_play(hall, None)
    with pytest.raises(sharewheel.InputError, match="has people"):
        Rounds(hall, None, 2)
    with pytest.raises(sharewheel.InputError, match="made for 'ward'"):
        Rounds(Room(map=["S.T"]), guard_of("ward", 0.7), 2)


def test_every_guard_uses_the_one_compiled_form_that_a_first_build_prepares():
    take_one_step()
    example = sharewheel.guard(CASES / "example.json", spec='P<=0.2 [F "bad"]', storm=False)
    stored = sharewheel.load_protocol(ROOT / "tests" / "formats" / "v2" / "guard.npz")
    for guard in (example.protocol, stored, guard_of("ward", 0.9, doubt=0.1)):
        Rounds(guard.nearby.ground, guard, 2).step([0, 0])
    assert len(arrive.signatures) == len(pay.signatures) == 1

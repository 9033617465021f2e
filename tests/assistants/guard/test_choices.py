"""How a guard treats the person."""

import itertools
import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.random import default_rng

import sharewheel
from assistants.guard.leading import STUCK
from assistants.guard.rounds import Rounds
from benchmarks.guard_drivers import shortest_way
from benchmarks.random_rooms import cluttered_room
from driving.drive import Drive
from sharewheel.api.guarding import try_guard
from synthesis.guard.trial import driver_in, play
from tests.drivers import episodes_of, outcomes, stubborn
from tests.guards import FLOORS, guard_of
from world.rooms.room import Action, Room
from world.rooms.rules import rules_of

TWO_EXITS, THREE_EXITS = FLOORS / "two-exits.toml", FLOORS / "three-exits.toml"


def steps_of(room, human, guard, episodes=60):
    run = sharewheel.simulate(room, human, episodes, protocol=guard, seed=3)
    return [step for episode in run.recording.episodes for step in episode.steps]


@pytest.mark.parametrize(("room", "safety"), [("ward", 0.7), ("living-room", 0.9), ("8x8-1", 1.0)])
def test_a_key_of_no_risk_is_kept_and_none_above_the_ceiling(room, safety):
    steps = steps_of(room, "direct:0.7", guard_of(room, safety))
    assert sum(step.risk == 0 for step in steps) > len(steps) / 4
    assert all(step.risk > 0 or step.facts["led"] for step in steps if step.overridden)
    assert sum("led" in step.facts for step in steps) < len(steps) / 200
    assert all(step.overridden for step in steps if step.risk > 1 - safety)
    turned = sum(step.overridden and step.command ^ step.key == 1 for step in steps)
    assert turned < 0.15 * sum(step.overridden for step in steps)


def test_harmless_keys_have_exactly_no_risk_where_the_best_chance_is_below_one():
    """Ward's left edge is out of the vacuum's zone, so the best chance is the same all along it."""
    guard = guard_of("ward", 0.7)
    for y, key in itertools.product(range(5), ("up", "down", "left", "wait")):
        assert guard.begin().decide(f"0,{y}|4,1", key)[:2] == (key, 0.0)


@pytest.mark.parametrize("exit_", [(0, 4), (10, 4)])
def test_the_person_picks_the_exit(exit_):
    room = sharewheel.load_room(TWO_EXITS)
    head_on = stubborn(room, exit_, (3, 2, 0, 1))
    played = episodes_of(guard_of(TWO_EXITS, 0.99), room, head_on, 60, longest=200)
    assert all(episode.steps[-1].after.cell == exit_ for episode in played)


@pytest.mark.parametrize("order", [(3, 0, 1, 2), (0, 1, 2, 3)])
@pytest.mark.parametrize(
    ("name", "safety"), [("ward", 0.9), ("living-room", 1.0), ("clinic", 0.9), ("floor", 0.9)]
)
def test_someone_who_keeps_heading_for_the_exit_is_not_stranded(name, safety, order):
    room = sharewheel.load_room(name)
    assert "unfinished" not in outcomes(
        guard_of(name, safety), room, stubborn(room, order=order), 25
    )


def test_a_hazard_straight_ahead_is_driven_round():
    room = Room(map=[".....", "S.X.T", "....."], wait=True)
    (episode,) = episodes_of(guard_of(room, 0.9), room, stubborn(room), 1)
    assert (episode.outcome, episode.overrides, len(episode.steps)) == ("target", 1, 6)


def test_someone_who_insists_on_a_risk_that_fits_is_let_through():
    room = Room(map=["#X#", "S.T"], wait=True, slip=0.1)
    guard = guard_of(room, 0.9)
    hoarding = guard.plans.copy()
    hoarding[:, :, 0], hoarding[:, :, 1] = np.linspace([0, 9], [0.1, 0], hoarding.shape[-1]).T
    assert "unfinished" not in outcomes(replace(guard, plans=hoarding), room, stubborn(room), 20)


def test_a_guard_steps_in_less_for_the_person_that_it_was_planned_for():
    def overrides(planned_for):
        guard = guard_of("clinic", 0.9, human=planned_for)
        run = sharewheel.simulate("clinic", "direct:9", 250, protocol=guard, seed=1)
        return run.overrides_per_episode

    assert overrides("direct:9") < overrides("uniform")


def test_a_learned_human_with_momentum_is_planned_for():
    recording = sharewheel.simulate("ward", "hasty", 30, seed=1).recording
    result = sharewheel.guard(
        "ward", 0.7, human=sharewheel.learn(recording, momentum=True).human, storm=False
    )
    assert result.protocol.terms.momentum and len(result.protocol.plans) == 5
    episode = result.protocol.begin()
    assert episode.decide("0,0|4,1", "wait").command == "wait"
    assert episode.decide("0,0|4,2|wait", Action.UP).command == "up"


@pytest.mark.parametrize("name", ["8x8-1", "living-room", "library", "clinic"])
def test_where_no_risk_is_needed_none_is_taken(name):
    trial = try_guard(guard_of(name, 0.9), "direct:1.5", 1000)
    assert (trial.failures, trial.cut_off) == (0, 0)


def test_trials_that_never_end_are_owned_up_to_with_the_mend(monkeypatch):
    monkeypatch.setattr("synthesis.guard.trial._CUT_OFF_IN_ROOM", 5)
    result = sharewheel.guard("ward", 0.7, doubt=0.1, storm=False, episodes=3)
    (note,) = result.notes
    assert "were cut off. So the true steps" in note and "or less doubt" in note


def test_the_old_objective_spends_its_allowance_on_fewer_overrides():
    old, new = (
        try_guard(guard_of("living-room", 0.9, objective=objective), "direct:1.5", 2000)
        for objective in ("overrides", None)
    )
    assert 0.06 < old.failures < 0.12 and old.overrides < new.overrides < old.overrides + 1.2


def test_an_override_takes_at_most_a_tenth_of_the_ceiling():
    rounds, rng = (
        Rounds(sharewheel.load_room("ward"), guard_of("ward", 0.9), 300, 0),
        default_rng(0),
    )
    for _ in range(60):
        risks = np.take_along_axis(rounds.accounts.risks, rounds.accounts.answers, 1)
        kept = rounds.open_keys
        assert risks.max() <= 0.1 and risks[~kept].max(initial=0) <= 0.01
        rounds.reset(rounds.step(rng.choice([0, 3, 3, 3, 1], 300)).outcomes != 0)


def test_a_refused_gamble_is_refused_again():
    """Each of these keys would crash one time in four, or for certain."""
    room, guard = sharewheel.load_room("living-room"), guard_of("living-room", 0.9)
    played = episodes_of(guard, room, stubborn(room), 80)
    steps = [step for episode in played for step in episode.steps]
    again = [b for a, b in itertools.pairwise(steps) if a.overridden and a.key == b.key and b.risk]
    assert len(again) > 10 and all(step.overridden for step in again)


def test_the_allowance_stays_for_someone_who_takes_no_risk():
    room, guard = sharewheel.load_room("living-room"), guard_of("living-room", 0.9)

    def careful(drive, rng):
        key = stubborn(room)(drive, rng)
        return Action[drive.help.preview(drive.state, key.word).command.upper()]

    steps = [step for episode in episodes_of(guard, room, careful, 20) for step in episode.steps]
    assert min(step.allowance for step in steps) >= 0.01 - 1e-9


def test_the_chair_is_not_held_beside_a_vacuum():
    room, guard = sharewheel.load_room("library"), guard_of("library", 0.9)

    def up_and_right(drive, _):
        cell = drive.state.cell
        return Action.RIGHT if cell[1] == 6 or cell == (0, 5) else Action.UP

    played = episodes_of(guard, room, up_and_right, 100, seed=75, longest=60)
    steps = [step for episode in played for step in episode.steps if step.overridden]
    assert "crash" not in {episode.outcome for episode in played} and len(steps) > 20
    for step in steps:
        (cell,) = rules_of(room).landings(step.state.cell, step.command)
        beside = (rules_of(room).vacuum_landings(*each) for each in enumerate(step.state.vacuums))
        assert cell not in {*step.state.vacuums, *itertools.chain(*beside)}


@pytest.mark.parametrize("goal", ["kitchen", "bath", "door"])
def test_nobody_is_stranded_on_the_way_to_any_exit(goal):
    guard = guard_of(THREE_EXITS, 0.9)
    played = play(guard, shortest_way(guard.nearby.ground, goal), 1000, 300, default_rng(0))
    assert played.verdicts.all() and played.overrides.mean() < 2.5


def test_the_plans_follow_the_likeliest_exit():
    def overrides(**options):
        person = sharewheel.load_human("direct:1.5").for_goal("kitchen")
        return try_guard(guard_of(THREE_EXITS, 0.9, **options), person, 1500).overrides

    assert overrides() < 1.15 * overrides(goal="kitchen") < 0.8 * overrides(goal="door")
    episode = guard_of(THREE_EXITS, 0.9).begin()
    episode.decide("5,0|3,3", "left")
    believed = episode.goals
    assert max(believed, key=believed.get) == "kitchen" and 0.8 < sum(believed.values()) < 1
    assert guard_of("ward", 0.7).begin().goals is None


def test_only_pressed_keys_and_a_told_belief_count():
    episode = guard_of(THREE_EXITS, 0.9).begin()
    before = episode.goals
    episode.preview("5,0|3,3", "left"), episode.decide_unpressed("5,0|3,3", "left")
    assert episode.goals == before
    episode.take_goals(told := {"kitchen": 0.0, "door": 0.25, "bath": 0.75})
    episode.decide("4,0|3,4", "left")
    assert episode.goals == told


BLOCKED = {
    "a hazard": Room(map=[".....", "S.X.T", "....."], wait=True),
    "no waiting": Room(map=[".....", "..X..", "S.X.T", "..X.."]),
    "a parked vacuum": Room(
        map=[".....", ".###.", "S...T"],
        wait=True,
        vacuum=[{"start": (2, 0), "zone": ((2, 0),) * 2}],
    ),
    "a corridor": Room(
        map=[".......", ".#####.", "S.....T"],
        wait=True,
        vacuum=[{"start": (3, 0), "zone": ((2, 0), (4, 0))}],
    ),
}


@pytest.mark.parametrize("name", BLOCKED)
def test_someone_who_answers_each_detour_with_a_step_back_is_led_round(name):
    room = BLOCKED[name]
    for episode in episodes_of(guard_of(room, 0.9), room, stubborn(room, order=(1, 0, 3, 2)), 3):
        assert episode.outcome == "target" and len(episode.steps) < 150
        led = [n for n, step in enumerate(episode.steps) if step.overridden and not step.risk]
        assert all(episode.steps[n].facts["led"] for n in led)
        assert all(sum(step.overridden for step in episode.steps[:n]) >= STUCK / 2 for n in led)
    assert led or name == "no waiting"


def test_they_are_led_to_the_exit_that_their_keys_fit_though_another_seems_likelier():
    """In the lower left corner, the key toward the hazard is on a shortest way to either exit."""
    room = Room(
        map=["S....T", "..#...", ".#X..#", "......", "......", ".#.#.#", "..X..T"],
        wait=True,
        vacuum=[
            {"start": (3, 5), "zone": ((1, 3), (4, 6))},
            {"start": (3, 2), "zone": ((1, 0), (4, 3))},
        ],
    )
    guard = guard_of(room, 0.9)
    played = play(guard, shortest_way(guard.nearby.ground, None), 500, 1000, default_rng(5))
    assert played.steps.max() < 1000


def stranded_share(guard, human, episodes=8000):
    driver = driver_in(guard.nearby.ground, sharewheel.load_human(human))
    limit = int(10 * np.median(play(guard, driver, 500, 1000, default_rng(1)).steps))
    return np.mean(play(guard, driver, episodes, limit + 1, default_rng(2)).steps > limit)


@pytest.mark.parametrize(
    ("name", "safety", "doubt", "warned"),
    [
        ("ward", 0.8, 0, False),
        ("ward", 0.9, 0, False),
        ("kitchen", 0.8, 0, False),
        ("kitchen", 0.9, 0.2, True),
    ],
)
def test_hardly_anyone_is_stranded_at_a_safety_that_is_not_warned_of(name, safety, doubt, warned):
    result = sharewheel.guard(name, safety, doubt=doubt, storm=False, episodes=20)
    assert (stranded_share(result.protocol, "tired") > 0.001) == warned == result.long_waits


@pytest.mark.parametrize("slip", [0, 0.1])
def test_nor_in_random_rooms(slip):
    rooms = (cluttered_room(seed, slip) for seed in range(8))
    results = [sharewheel.guard(room, 0.9, storm=False, episodes=20) for room in rooms]
    unwarned = [one.protocol for one in results if one.protocol and not one.long_waits]
    assert len(unwarned) >= 4
    for guard, human in product(unwarned, ("tired", "hasty")):
        assert stranded_share(guard, human, 4000) <= 0.001


def test_someone_who_dithers_where_a_hazard_bars_the_shortest_way_is_led_round():
    vacuum = {"start": (1, 1), "zone": ((1, 0), (9, 3))}
    rows = ["......X..T", "....##....", "S......#..", ".........."]
    result = sharewheel.guard(Room(map=rows, wait=True, vacuum=[vacuum]), 0.9, storm=False)
    assert not result.long_waits and stranded_share(result.protocol, "tired") <= 0.001


def test_whoever_is_led_can_still_go_elsewhere():
    room = BLOCKED["a parked vacuum"]
    drive, push = Drive(room, "p", "simulated", assistant=guard_of(room, 0.9)), stubborn(room)
    while not drive.press(push(drive, None)).facts.get("led"):
        pass
    assert not any(drive.press(Action.WAIT).overridden for _ in range(5))
    step = drive.press(push(drive, None))
    assert step.risk or not step.overridden


def test_a_push_against_a_wall_is_no_alternative_to_waiting():
    vacuum = {"start": (2, 0), "zone": ((2, 0), (2, 3)), "moves": {"up": 0.05, "wait": 0.95}}
    room = Room(map=[*["##.##"] * 3, "S...T"], wait=True, vacuum=[vacuum])
    played = episodes_of(guard_of(room, 0.9), room, stubborn(room), 5)
    assert {s.command.word for e in played for s in e.steps if s.overridden} <= {"wait", "left"}


def causes(name, safety, episodes=40):
    room = sharewheel.load_room(name)
    played = episodes_of(guard_of(name, safety), room, stubborn(room), episodes)
    steps = [step for episode in played for step in episode.steps]
    assert all(("cause" in step.facts) == step.overridden for step in steps)
    return [step for step in steps if step.overridden]


def test_a_wait_in_ward_is_for_the_vacuum_and_not_for_the_hazard_beside_it():
    waits = [s for s in causes("ward", 0.9) if s.command == Action.WAIT and s.state.cell[0] < 2]
    assert len(waits) > 50 and {step.facts["cause"] for step in waits} == {"vacuum:0"}


def test_an_override_names_the_hazard_or_the_vacuum_that_it_was_for():
    room = sharewheel.load_room("library")
    for step in causes("library", 0.9):
        x, y = aimed = rules_of(room).floor.moved(step.state.cell, step.key)
        nearest = min((0, 1), key=lambda n: math.dist(step.state.vacuums[n], aimed))
        is_hazard = room.at(aimed) == "X"
        assert step.facts["cause"] == (f"hazard:{x},{y}" if is_hazard else f"vacuum:{nearest}")


def test_a_slide_onto_a_hazard_is_named_when_the_vacuum_is_far():
    vacuum = {"start": (6, 2), "zone": ((5, 2), (6, 2))}
    room = Room(map=["...T...", "S.....#", ".X.####"], slip=0.4, wait=True, vacuum=[vacuum])
    episode = guard_of(room, 0.9).begin()
    assert episode.decide("1,1|6,2", "right").command != "right"
    assert episode.facts().own == {"cause": "hazard:1,0"}

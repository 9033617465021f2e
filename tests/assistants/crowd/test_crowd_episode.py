import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import sharewheel
from sharewheel import InputError
from tests.crowds import SQUARE, guard_in, room_of
from world.rooms.exits import exits_of, steps_to_exit
from world.rooms.room import Action
from world.rooms.rules import State, rules_of
from world.rooms.seen_people import People

ROOM = room_of(SQUARE)
WIDE = room_of(["." * 24] * 7 + ["S" + "." * 22 + "T"] + ["." * 24] * 7)


def standing(*cells):
    return {f"p{n}": (x + 0.5, y + 0.5) for n, (x, y) in enumerate(cells)}


def watched(room, cell, people, steps=6, **changes):
    """An episode that has seen people for some steps. `people` is a function of the step."""
    episode = guard_in(room, **changes).begin()
    for step in range(-steps, 0):
        episode.decide(cell, "wait", people=people(step))
    return episode


def shortest_way(room, people, goal=None, order=(3, 0, 1, 2), longest=150):
    """Insist on a shortest way among people who stand. Gives the cells that the chair was in."""
    rules, episode, cells = rules_of(room), guard_in(room).begin(), [room.start]
    steps = steps_to_exit(room, goal or next(iter(exits_of(room))))
    while not rules.outcome(State(cells[-1], ())) and len(cells) < longest:
        here = rules.floor.index(cells[-1])
        key = min(order, key=lambda key: steps[rules.floor.moves[key, here]])
        command = episode.decide(State(cells[-1], ()), key, people).command
        cells.append(rules.floor.moved(cells[-1], Action[command.upper()]))
    return cells


def test_a_key_with_nobody_in_reach_is_kept_and_costs_nothing():
    episode = guard_in(ROOM).begin()
    before = episode.allowance
    assert episode.decide("0,6", "right", people={"far": (11.0, 1.0)}) == ("right", 0.0, before)
    assert episode.decide("1,6", "up", people={}) == ("up", 0.0, before)


def test_a_key_into_someone_is_refused_however_often_it_is_pressed():
    episode, people = guard_in(ROOM).begin(), standing((4, 6))
    for _ in range(100):
        command, risk, _ = episode.decide("3,6", "right", people=people)
        assert command != "right"
        assert risk > 0.2
        assert episode.facts().own == {"cause": "person:p0"}


def test_pressing_again_opens_no_key_that_waiting_leaves_closed():
    rng = np.random.default_rng(0)
    for _ in range(30):
        people = {"a": tuple(rng.uniform((4.5, 5), (6.5, 8)))}
        insistent, patient = guard_in(ROOM).begin(), guard_in(ROOM).begin()
        for _ in range(20):
            opens = patient.preview("3,6", "right", people).command == "right"
            patient.decide("3,6", "wait", people)
            if insistent.decide("3,6", "right", people).command == "right":
                assert opens
                break


def test_the_guard_tells_who_is_coming_from_who_is_leaving():
    def walker(way):
        return lambda step: {"w": (4.5, 7.7 + way * 1.2 * step)}

    for way, kept in ((-1, False), (1, True)):
        episode = watched(ROOM, "3,6", walker(way))
        assert (episode.decide("3,6", "right", walker(way)(0)).command == "right") == kept


def test_a_key_at_someone_who_is_about_to_walk_through_the_chair_is_refused():
    def coming(step):
        return {"w": (4.2 - 1.3 * step, 6.5)}

    decision = watched(ROOM, "3,6", coming).decide("3,6", "right", coming(0))
    assert decision.command != "right"
    assert decision.risk == 1


def test_behind_someone_who_walks_slowly_the_chair_waits_and_does_not_steer():
    def ahead(step):
        return {"w": (5.0 + 0.5 * step, 7.5)}

    episode, x, commands = watched(WIDE, "3,7", ahead), 3, []
    for step in range(20):
        commands.append(episode.decide(f"{x},7", "right", ahead(step)).command)
        x += commands[-1] == "right"
    assert set(commands) == {"right", "wait"}
    assert x >= 11


def test_at_an_exit_cell_in_which_someone_stands_the_chair_waits_and_points_to_a_free_one():
    room = room_of(["........", ".......T", "S......T", ".......T", "........"])
    people = standing((7, 2), (7, 1))
    episode, x = watched(room, "2,2", lambda _: people), 2
    for _ in range(30):
        command = episode.decide(f"{x},2", "right", people).command
        assert command in ("right", "wait")
        x += command == "right"
    assert episode.facts().own == {"cause": "person:p0", "free_cell": "7,3"}


def test_the_chair_may_follow_in_someones_steps():
    def ahead(step):
        return {"w": (5.6 + 1.3 * step, 6.5)}

    assert watched(ROOM, "3,6", ahead).decide("3,6", "right", ahead(0)).command == "right"


@pytest.mark.parametrize(
    "group",
    [
        [(12, 7)],
        [(12, y) for y in range(5, 10)],
        [(12, 6), (12, 7), (12, 8), (11, 5), (11, 9), (10, 5), (10, 9)],
    ],
    ids=["one", "a row", "a pocket"],
)
@pytest.mark.parametrize("order", [(3, 0, 1, 2), (0, 1, 3, 2)])
def test_someone_who_insists_on_the_shortest_way_is_led_round(group, order):
    cells = shortest_way(WIDE, standing(*group), order=order)
    assert cells[-1] == (23, 7)
    assert len(cells) < 70
    assert not set(cells) & set(group)


def test_the_chair_waits_at_a_blocked_door_and_passes_someone_beside_it():
    room = room_of(["....#....", "....#....", "S.......T", "....#....", "....#...."])
    assert max(x for x, _ in shortest_way(room, standing((4, 2)))) < 4
    assert shortest_way(room, standing((5, 4)))[-1] == (8, 2)


def test_overrides_head_for_the_exit_that_the_keys_show():
    room = room_of(["T" + "." * 30 + "T", *["." * 32] * 6, "." * 12 + "S" + "." * 19])
    for goal in exits_of(room):
        cells = shortest_way(room, standing((7, 0), (20, 0), (21, 1)), goal, order=(2, 3, 0, 1))
        assert cells[-1] == exits_of(room)[goal][0]
        assert len(cells) <= 1 + steps_to_exit(room, goal)[rules_of(room).floor.index((12, 0))] + 4


def test_only_pressed_keys_move_the_belief():
    episode = guard_in(room_of(["T...S...T"])).begin()
    episode.decide_unpressed("4,0", "right", {})
    assert episode.goals == {"0,0": 0.45, "8,0": 0.45}
    episode.decide("5,0", "right", {})
    assert episode.goals["8,0"] > 0.9


@pytest.mark.parametrize("safety", [0.5, 0.95, 0.999])
def test_the_risks_executed_stay_within_the_allowance_and_its_ceilings(safety):
    """In exact arithmetic, with the risks that `display` gave before each key."""
    rng, rules, allowed = np.random.default_rng(1), rules_of(WIDE), 1 - Fraction(safety)
    episode, cell, spent, overrides = guard_in(WIDE, safety=safety).begin(), (8, 7), 0, 0
    places, velocities = rng.uniform((0, 0), (24, 15), (25, 2)), rng.normal(0, 0.6, (25, 2))
    for _ in range(400):
        places = (places + velocities + rng.normal(0, 0.1, (25, 2))) % (24, 15)
        state = State(cell, (), people=People.of(dict(enumerate(places))))
        danger, key = episode.display(state).danger, Action(rng.integers(5))
        decision = episode.decide(state, key.word)
        command = Action[decision.command.upper()]
        spent, overrides = spent + Fraction(danger[command]), overrides + (command != key)
        assert decision.risk == danger[key]
        assert danger[command] <= allowed / (3 if command == key else 10)
        assert spent + Fraction(decision.allowance) <= allowed
        assert command == key or danger[key] > 0
        cell = min((moved := rules.floor.moved(cell, command))[0], 20), moved[1]
    assert spent > allowed / 10
    assert overrides > 10


def test_slip_and_hazards_are_charged():
    room = room_of(["..X..", "S...T", "....."], slip=0.2)
    episode = guard_in(room).begin()
    assert episode.display("2,1", {}).danger == pytest.approx((0.8, 0, 0.1, 0.1, 0))
    assert episode.decide("2,1", "right", {}).command == "down"
    assert episode.facts().own == {"cause": "hazard:2,2"}


def test_asking_takes_no_step():
    def people(step):
        return {"a": (6.0 - step, 7.4), "b": (3.4, 4.9)}

    asked, plain = watched(ROOM, "3,6", people), watched(ROOM, "3,6", people)
    answers = [asked.preview("3,6", key, people(0)) for key in range(5)]
    asked.display("3,6", {"a": (0.0, 0.0)})
    for key, answer in enumerate(answers):
        assert copy.deepcopy(plain).decide("3,6", key, people(0)) == answer
    assert pickle.loads(pickle.dumps(asked)).decide("3,6", 3, people(0)) == answers[3]


def test_the_order_of_people_and_the_origin_change_nothing():
    def people(step):
        return {"a": (6.0 - step, 7.25), "b": (3.5, 4.75 + step / 4)}

    def shifted(step):
        listed = [(name, (x - 64, y + 32)) for name, (x, y) in people(step).items()]
        return dict(listed[:: 1 if step % 2 else -1])

    elsewhere = room_of(SQUARE, simulated=4, origin=(-64, 32))
    here = watched(ROOM, "3,6", people).display("3,6", people(0))
    there = watched(elsewhere, "3,6", shifted).display("3,6", shifted(0))
    assert there.danger == pytest.approx(here.danger)
    assert max(here.danger) > 0


@pytest.mark.parametrize(
    ("state", "key", "people", "said"),
    [
        ("0,6", "right", None, "people={}"),
        ("0,6", "right", {"a": (math.nan, 1)}, "in metres"),
        ("0,6", "right", [(1, 1)], "by id"),
        ("0,6", "rihgt", {}, "Did you mean 'right'"),
        ("40,6", "right", {}, "cannot be at"),
        ("11,6", "right", {}, "has ended"),
    ],
)
def test_bad_input_is_refused_and_takes_no_step(state, key, people, said):
    episode = guard_in(ROOM).begin()
    with pytest.raises(InputError, match=said):
        episode.decide(state, key, people=people)
    assert episode.decide("5,5", "up", people={"far": (1e300, -1e300)}).command == "up"


def test_a_move_that_was_not_paid_for_ends_the_cover():
    strict, lenient = guard_in(ROOM).begin(), guard_in(ROOM).begin(strict=False)
    for episode in (strict, lenient):
        episode.decide("0,6", "right", {})
        episode.decide("0,6", "right", {})  # the move was not made, which does no harm
        assert episode.covered
    with pytest.raises(InputError, match="never paid for"):
        strict.decide("5,6", "right", {})
    assert lenient.decide("5,6", "right", standing((6, 6))).command != "right"
    assert lenient.decide("50,6", "right", {}).command == "wait"
    assert not lenient.covered


def test_another_room_is_refused():
    with pytest.raises(InputError, match="proves nothing in 'ward'"):
        sharewheel.simulate("ward", "uniform", 1, protocol=guard_in(ROOM))

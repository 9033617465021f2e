"""The belief over exits, and the three assistants that keep one."""

import math

import pytest

import sharewheel
from assistants.belief import Belief
from assistants.hindsight import Hindsight
from assistants.keep_going import KeepGoing
from assistants.predictive import Predictive
from driving.drive import Drive
from sharewheel.api.help_choice import HelpChoice
from world.rooms.exits import exits_of
from world.rooms.room import Action, Room

KINDS = Predictive, Hindsight, KeepGoing
HOME = Room(**sharewheel.load_room("home").model_dump() | {"vacuum": ()})
LINE = Room(map=["T......S......T"], wait=True)
FORK = Room(map=["T.....T", "###.###", "###.###", "###S###"], wait=True)
YARD = Room(map=[".......", ".#####.", "S.....T"], wait=True)


def go(drive, longest=500):
    """Let the chair go on until it asks."""
    while drive.next_key is not None and len(drive.steps) < longest:
        drive.go_on()
    return drive.state.cell


def keep_going(room, safety=None, **options):
    helper = HelpChoice(safety=safety, assistant=KeepGoing(room, **options)).made_for(room)
    return Drive(room, "a", "simulated", assistant=helper, seed=0)


def test_the_belief_is_bayes_rule():
    total = math.exp(2) + math.exp(-2) + 3
    toward, away = (0.98 * math.exp(weight) / total + 0.02 / 5 for weight in (2, -2))
    belief = Belief(LINE)
    belief.update((7, 0), "right")
    any_exit = 0.45 * (toward + away) / (0.45 * (toward + away) + 0.1 / 5)
    among_exits = 0.99 * toward / (toward + away) + 0.005
    assert belief.goals["14,0"] == pytest.approx((0.99 * any_exit + 0.009) * among_exits)


def test_keys_into_the_cafe_leave_it_unable_to_tell_and_waits_do_not():
    belief = Belief(sharewheel.load_room("market-hall"))
    for y in (14, 15, 16):
        belief.update((20, y), "up")
    for _ in range(30):
        belief.update((20, 16), "wait")
    assert belief.goals["park"] > 0.7
    for x in range(20, 2, -1):
        belief.update((x, 16), "left")
    assert belief.none_of_these > 0.9


def test_one_wrong_key_is_forgiven_and_a_change_of_mind_is_followed():
    belief = Belief(LINE)
    for key in ["right"] * 30 + ["left"]:
        belief.update((7, 0), key)
    assert belief.likeliest == "14,0"
    belief.update((7, 0), Action.LEFT)
    assert belief.likeliest == "0,0"


@pytest.mark.parametrize("kind", KINDS)
def test_only_pressed_keys_are_evidence(kind):
    episode = kind(LINE).begin()
    even = episode.goals
    assert episode.preview("7,0", "left") == episode.decide_unpressed("7,0", "left")
    assert episode.goals == even == {"0,0": 0.45, "14,0": 0.45}
    episode.decide("7,0", "Left ", people={})
    assert episode.goals["0,0"] > 0.9
    assert episode.facts().own["likeliest_goal"] == "0,0"


@pytest.mark.parametrize("kind", KINDS)
def test_a_preview_is_the_answer_and_takes_no_step(kind):
    asked, plain = kind(YARD).begin(), kind(YARD).begin()
    for key in ["left", "up", "left", "left", "wait", "left", "right"]:
        foreseen = {word: asked.preview("3,0", word) for word in ("left", "up", "wait", "right")}
        assert foreseen[key] == asked.decide("3,0", key) == plain.decide("3,0", key)


@pytest.mark.parametrize("most", [0, 0.3, 1])
def test_predictive_replaces_its_share_of_the_disputed_keys(most):
    episode = Predictive(YARD, most=most).begin()
    commands = [episode.decide("3,0", "left").command for _ in range(100)]
    assert commands.count("right") == round(100 * most) == 100 - commands.count("left")


def test_only_hindsight_helps_before_it_knows_the_goal():
    answers = [kind(FORK).begin().decide("3,1", "down").command for kind in (Predictive, Hindsight)]
    assert answers == ["down", "up"]
    assert Hindsight(FORK).begin().decide("3,3", "left").command == "left"
    assert Hindsight(FORK, deference=2).begin().decide("3,1", "down").command == "down"


def test_keep_going_asks_at_the_fork_and_before_the_exit():
    drive = keep_going(FORK)
    assert (go(drive), drive.display.asking) == ((3, 3), ("left", "right"))
    assert drive.belief == {"0,3": 0.45, "6,3": 0.45}
    drive.press(Action.RIGHT)
    sure = drive.belief
    assert (go(drive), drive.display.asking, drive.belief) == ((5, 3), ("right",), sure)
    assert drive.press(Action.RIGHT).outcome == "target"


def test_keep_going_asks_at_a_fork_where_one_branch_is_likelier_and_names_the_places():
    drive = keep_going(HOME)
    for key in (Action.UP, Action.LEFT, Action.LEFT):
        drive.press(key)
        go(drive)
    ways = dict(zip(drive.display.asking, drive.display.ways_to, strict=True))
    assert (ways["down"], ways["up"]) == (("bathroom",), ("bedroom",))


def test_a_skipped_fork_costs_a_driver_who_reacts_late():
    def steps(likely, react_after):
        asked = {"assistant": KeepGoing(HOME, likely), "react_after": react_after, "seed": 0}
        return sharewheel.simulate(HOME, "direct:100", 20, goal="bedroom", **asked).mean_steps

    assert steps(0.6, 3) > steps(0.1, 3) == steps(0.6, 0)


def test_before_a_wide_door_the_key_that_takes_it_comes_first():
    episode = KeepGoing(Room(map=["..T", "S.T"])).begin()
    assert episode.display("1,0").asking == ("right", "up")


def test_keep_going_leaves_a_route_and_a_spot_to_the_person():
    drive = keep_going(YARD)
    drive.go_on()
    drive.press(Action.WAIT)
    assert go(drive) == (1, 0)
    for key, cell in (Action.LEFT, (0, 0)), (Action.UP, (0, 1)), (Action.UP, (0, 2)):
        drive.press(key)
        assert go(drive) == cell
    drive.press(Action.RIGHT)
    assert go(drive) == (1, 2)  # one key does not yet show that they want the exit after all
    for _ in range(3):
        drive.press(Action.RIGHT)
    assert (go(drive), drive.display.asking) == ((6, 1), ("down",))


def test_keep_going_does_not_drive_onto_a_parked_vacuum():
    room = Room(**YARD.model_dump() | {"vacuum": [{"start": (3, 0), "moves": {"wait": 1}}]})
    drive = keep_going(room)
    assert (go(drive), drive.outcome) == ((2, 0), None)
    assert drive.display.asking


def test_keep_going_asks_when_it_gets_nowhere_and_keeps_a_chosen_exit():
    episode = KeepGoing(YARD, patience=5).begin()
    assert episode.next_key("5,0") is None
    episode.decide("5,0", "right")  # and a guard holds the chair where it is
    assert [episode.go_on("5,0").command for _ in range(6)] == ["right"] * 6
    assert episode.next_key("5,0") is None
    with pytest.raises(sharewheel.InputError, match="stopped to ask"):
        episode.go_on("5,0")


def test_keep_going_under_the_guard_takes_few_presses():
    home = sharewheel.load_room("home")
    options = {"assistant": KeepGoing(home), "goals": list(exits_of(home)), "seed": 0}
    run = sharewheel.simulate(home, "direct:100", 100, safety=0.95, **options)
    assert run.goal_rate >= 0.9
    assert run.unfinished == 0
    assert run.presses_per_episode < 5


@pytest.mark.parametrize("value", [-1, "much", True, math.nan, 1e9])
def test_an_option_that_is_no_number_in_range_is_refused(value):
    for kind in KINDS:
        with pytest.raises(sharewheel.InputError, match="Use a number from"):
            kind(LINE, value)

"""The powered chair's clock, stick, switches and blinding, with no window."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import sharewheel
from assistants.stack import Stack
from driving.drive import Drive
from driving.inputs import past_dead_zone
from driving.sitting import Sitting
from driving.steps import Step
from driving.viewing.playback import Playback
from driving.viewing.powered_moment import PoweredMoment
from tests.sessions import Seat, texts_in
from world.chairs.stick import ChairState
from world.language.words import ENGLISH
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room
from world.rooms.seen_people import People

LANE = Room(map=["#####T", "#####.", "#####.", "S....."]).with_chair(ChairFigures())
HALL = Room(map=["." * 12, "S" + "." * 10 + "T", "." * 12], people={"simulated": 4})


@cache
def guard():
    return sharewheel.guard(LANE, 0.9).protocol


def seated(room=LANE, helper=None, sitting=None, **settings):
    return Seat(Drive(room, "a", "keyboard", assistant=helper, seed=1), sitting, **settings)


def chair_in(view):
    return next(mark for mark in view.scene.over if mark.picture.startswith("chair"))


def test_time_starts_at_the_first_push_and_runs_on_when_it_is_let_go():
    seat = seated()
    assert (seat.push(0.1, -0.1).let_time_pass(), seat.view().running) == (0, False)
    assert len(seat.push(1, 0).drive.steps) == 1
    assert seat.let_time_pass(1.01) == 20
    assert seat.drive.state.speed == pytest.approx(21 * 0.05 * 0.8)
    assert (seat.push(0, 0).let_time_pass(1), seat.drive.state.speed) == (20, 0)


@pytest.mark.parametrize(
    ("tilt", "stick"),
    [((0.14, -0.14), (0, 0)), ((1, 0.1), (1, 0)), ((0.55, -0.96), (0.5, -1)), ((-7, 1), (-1, 1))],
)
def test_the_dead_zone(tilt, stick):
    assert past_dead_zone(tilt) == stick


def test_a_tap_between_two_ticks_is_not_lost():
    seat = seated().push(1, 0).push(0, 0).push(0, 1).push(0, 0)
    seat.let_time_pass(0.11)
    assert [step.key for step in seat.drive.steps] == [(1, 0), (0, 1), (0, 0)]


@pytest.mark.parametrize("tick", [0.01, 0.05, 0.2])
def test_a_late_call_makes_no_leap(tick):
    seat = seated(LANE.with_chair(ChairFigures(tick=tick))).push(1, 0)
    seat.tick(seat.now + 30)
    assert (len(seat.drive.steps) - 1) * tick <= max(tick, 0.05) + 1e-9


@pytest.mark.parametrize("inputs", ["pause resume", "away back"])
def test_time_stands_after_a_pause_or_a_lost_focus_until_the_next_push(inputs):
    seat = seated().push(1, 0)
    seat.let_time_pass(1)
    assert seat.give(inputs).let_time_pass() == 0
    assert "Time stands still until you drive on." in seat.texts
    assert seat.push(1, 0).let_time_pass(0.11) == 2


def test_on_a_quiet_line_it_brakes_and_then_pauses():
    seat = seated().push(1, 0)
    seat.let_time_pass(2)
    seat.give("quiet").push(1, 0).let_time_pass()
    assert (seat.paused, seat.drive.state.speed, seat.drive.state.x < 4) == (True, 0, True)


def test_one_switch_chooses_a_move_that_holds_until_the_next_press():
    seat = seated(switches=1)
    seat.let_time_pass(1.5)
    assert seat.lit == "left"
    seat.let_time_pass(4)
    seat.give("select").let_time_pass(1)
    assert (seat.lit, {step.key for step in seat.drive.steps}) == ("stop", {(0.7, 0)})
    seat.give("select").let_time_pass(0.9)
    assert (seat.lit, seat.drive.state.speed) == ("up", 0)


@pytest.mark.parametrize("switch", ["next", "select"])
def test_either_of_two_switches_stops_it(switch):
    seat = seated(switches=2).give("next next select")
    seat.let_time_pass(0.2)
    seat.give(switch).let_time_pass(0.1)
    assert (seat.drive.steps[0].key, seat.drive.steps[-1].key) == ((0, -0.45), (0, 0))


def test_a_bump_is_told_and_counted_once():
    seat = seated().push(1, 0)
    seat.let_time_pass(5.5)
    assert {"The chair bumped into something.", "1 bump"} <= seat.texts


def test_the_wall_that_it_slowed_for_is_ringed_in_play_and_in_the_replay():
    seat = seated(helper=guard()).push(-1, 0)
    seat.let_time_pass(3)
    view = seat.view()
    (ring,) = (mark for mark in view.scene.over if mark.picture == "danger")
    assert ring.at[0] == 0
    assert view.caption.lines[0].endswith("you would have touched the ringed spot")
    assert view.sticks.asked == (-1, 0) != view.sticks.done
    replayed = Playback(seat.drive.recording(), position=len(seat.drive.steps)).view(ENGLISH)
    assert (replayed.scene.over, replayed.caption) == (view.scene.over, view.caption)


@pytest.mark.parametrize(("x", "said"), [(2.0, "in the ring"), (9.0, "along the red line")])
def test_whom_it_slowed_for_is_ringed_and_pointed_to_if_far_off(x, said):
    people, room = People.of({"7": (x, 1.5)}), HALL.with_chair(ChairFigures())
    state = ChairState(0.6, 1.5, 0.0, people=people)
    step = Step(state, (1, 0), (0.5, 0), state, facts={"cause": "person:7"})
    moment = PoweredMoment(room, state, [step], 1, (people, people))
    scene = moment.scene(ENGLISH, [])
    assert moment.past(ENGLISH).startswith("Slowed down") and said in moment.past(ENGLISH)
    assert [mark.at for mark in scene.under] == [(x, 1.5, 0)]
    assert (scene.lines[-1].points[-1] == (x, 1.5)) == (x == 9)


def test_a_blind_view_tells_nothing_of_the_help():
    blind = Sitting("A", blind=True, in_study=True)
    helped, alone = (seated(helper=helper, sitting=blind) for helper in (guard(), None))
    assert helped.view() == alone.view()
    helped.push(-1, 0)
    for _ in range(60):
        helped.let_time_pass(0.05)
        view = helped.view()
        assert (view.sticks.done, view.sound, view.meter) == (None, None, None)
        assert not {"help_on_floor", "danger", "shield"} & texts_in(view)
    assert helped.drive.steps[-1].overridden


def test_the_chair_has_its_own_body_and_the_camera_never_jerks():
    seat = seated(HALL.with_chair(ChairFigures(length=1.2, width=0.6)))
    assert (chair_in(seat.view()).picture, chair_in(seat.view()).size) == ("chair-50", 1.2)
    speeds = []
    for stick in [(1, 0)] * 30 + [(0, 1)] * 20:
        seat.push(*stick).let_time_pass(0.05)
        camera = seat.view().scene.camera
        speeds.append(math.dist(camera.before, camera.at) / 0.05)
    assert max(abs(new - old) for old, new in pairwise(speeds)) < 0.25


def test_people_are_where_the_replay_has_them_and_face_their_way_from_the_start():
    seat = seated(HALL.with_chair(ChairFigures()))
    first = seat.view().scene.people
    seat.push(0, 1).let_time_pass(0.3)
    later = seat.view().scene.people
    assert [w.turn for w in first] == pytest.approx([w.turn for w in later], abs=0.6)
    seat.let_time_pass(3)
    run = seat.drive.recording()
    replayed = Playback(run, position=40).view(ENGLISH).scene.people
    seen = run.episodes[0].steps[39].after.people.positions
    assert seen == pytest.approx(np.array([(w.x1, w.y1) for w in replayed]), abs=0.001)


def keeping_going(**settings):
    places = {"kitchen": ((0, 6), (0, 6)), "garden": ((8, 6), (8, 6))}
    fork = Room(map=["T.......T", *["####.####"] * 5, "####S####"], places=places)
    room = fork.with_chair(ChairFigures())
    guarded = Stack(sharewheel.assistant("keep-going", room), sharewheel.guard(room, 0.9).protocol)
    return seated(room, guarded, **settings)


@pytest.mark.parametrize("switches", [0, 1])
def test_keep_going_drives_on_when_let_go_and_asks_at_the_fork(switches):
    seat = keeping_going(switches=switches)
    (seat.give("select") if switches else seat.push(1, 0)).let_time_pass(1.2)
    (seat if switches else seat.push(0, 0)).let_time_pass(0.2)
    assert "It keeps going until you step in." in seat.texts and seat.drive.steps[-1].automatic
    seat.let_time_pass(8)
    view = seat.view()
    assert view.caption.lines[0].startswith("Which way now?")
    assert all(way in view.caption.lines[0] for way in ("Left (kitchen)", "Right (garden)"))
    assert {mark.picture for mark in view.scene.over if mark.tone} == {"left", "right"}
    assert seat.drive.state.speed == 0


def test_a_chair_that_keeps_going_stays_stopped_until_the_next_push():
    seat = keeping_going().push(1, 0)
    seat.let_time_pass(1)
    seat.push(0, 0).let_time_pass(0.2)
    seat.give("wait").let_time_pass(5)
    assert (seat.drive.state.speed, seat.drive.state.y < 2.5) == (0, True)

"""What help shows of itself, and what a blind study does not."""

from dataclasses import replace

import pytest

import sharewheel
from driving.drive import Drive
from driving.sitting import Sitting
from driving.viewing import story
from driving.viewing.playback import Playback
from tests.command import ROOT, SAFE
from tests.rooms import HALL
from tests.sessions import Seat, guard_of, texts_in
from world.language.words import ENGLISH
from world.rooms.room import Room

PIT = Room(name="pit", map=["....T", ".....", "S.X.."], wait=True)


def seen(room, helper, keys="", **how):
    return Seat(Drive(room, "a", "keyboard", assistant=helper), Sitting("A", **how)).give(keys)


def test_an_override_is_explained_in_play_and_in_its_replay():
    seat = seen(PIT, guard_of(PIT), "right right")
    played, replayed = seat.view(), Playback(seat.drive.recording(), position=2).view(ENGLISH)
    assert played.caption.lines[0].endswith(": a danger spot was in the way")
    assert (played.caption, played.scene.over) == (replayed.caption, replayed.scene.over)
    assert "refused" in texts_in(played)


def test_open_moves_are_marked_only_when_asked_for():
    def marked(keys, **how):
        return "cross" in texts_in(seen(PIT, guard_of(PIT), keys, **how).view().scene)

    assert marked("right", open_moves=True)
    assert not marked("right")
    assert not marked("up", open_moves=True)
    assert not marked("right", open_moves=True, blind=True)


def test_a_blind_block_has_the_same_view_with_and_without_help():
    protocol = sharewheel.synthesize(HALL, "hasty", f"P>=0.9 {SAFE}", storm=False).protocol

    def view(helper, blind):
        return seen(HALL, helper, blind=blind, open_moves=True).view()

    for helper in (protocol, guard_of(HALL, 0.5)):
        assert view(helper, True) == view(None, True) != view(helper, False)


def test_a_blind_override_leaves_no_mark():
    helped = seen(PIT, guard_of(PIT), "right right", blind=True)
    commands = " ".join(step.command.word for step in helped.drive.steps)
    assert helped.drive.steps[-1].overridden
    assert helped.view() == seen(PIT, None, commands, blind=True).view()


@pytest.mark.parametrize("keys", ["", "up"])
def test_all_conditions_of_a_study_get_the_same_dashboard(keys):
    room = Room(map=["T...T", ".....", ".....", "..S.."], wait=True)
    protocol = sharewheel.synthesize(room, "uniform", 'P>=0.5 [F "target"]', storm=False).protocol
    alone = seen(room, None, keys, in_study=True).view()
    for helper in (guard_of(room), protocol, sharewheel.assistant("hindsight", room)):
        assert seen(room, helper, keys, in_study=True).view() == alone


def test_an_override_is_never_shown_beside_full_trust():
    run = sharewheel.load_recordings(ROOT / "tests/formats/v1/assisted.jsonl")[0]
    step = run.episodes[0].steps[0]
    other = next(action for action in run.room.actions if action != step.command)
    for key, kept in ((other, "99"), (step.command, "100")):
        episode = replace(run.episodes[0], steps=(replace(step, key=key, trust=1.0),))
        meter = Playback(replace(run, episodes=(episode,)), position=1).view(ENGLISH).meter
        assert f"decide {kept} moves in 100" in meter.text


@pytest.mark.parametrize(("chance", "said"), [(0.996, "99%"), (0.29, "29%"), (1 - 1e-12, "100%")])
def test_the_results_never_promise_more_than_was_proven(chance, said):
    run = sharewheel.load_recordings(ROOT / "tests/formats/v1/assisted.jsonl")[0]
    terms = run.header.protocol.model_copy(update={"success": chance, "worst_success": chance})
    assert f"you arrive {said} of the time" in story.promise(
        ENGLISH, run.room, terms.describe().promise
    )


@pytest.mark.parametrize(
    ("safety", "said"),
    [(0.9, "10 in 100"), (0.7, "30 in 100"), (0.99, "1 in 100"), (0.855, "15 in 100"),
     (0.999, "1 in 1000"), (1 - 1e-13, "1 in 1000"), (1, "0 in 100")],
)  # fmt: skip
def test_the_odds_of_a_crash_are_rounded_up(safety, said):
    assert story.crash_odds(ENGLISH, safety) == said

"""What help shows of itself, and what a blind study does not."""

from dataclasses import replace

import pygame
import pytest

import sharewheel
from driving.drive import Drive
from driving.sitting import Sitting
from game import theme
from game.canvas import Canvas
from game.playback import Playback
from game.screens.driving import Driving
from game.screens.results import Results
from game.story import crash_odds
from tests.command import ROOT, SAFE
from tests.game.events import guard_of, read_out, show
from tests.rooms import HALL
from world.language.words import ENGLISH
from world.rooms.room import Room

PIT = Room(name="pit", map=["....T", ".....", "S.X.."], wait=True)


def frame(window, drive, keys="", **how):
    """The last frame's texts, and its pixels."""
    window.change(reduced_motion=True)
    screen = show(window, Driving(drive, Sitting("A", **how)), keys)
    with read_out() as texts:
        show(window, screen)
    return texts, pygame.image.tobytes(window.canvas.surface, "RGB")


def test_an_override_is_explained_in_play_and_in_its_replay(window):
    drive = Drive(PIT, "a", "keyboard", assistant=guard_of(PIT))
    texts, pixels = frame(window, drive, "right right")
    (said,) = (text for text in texts if text.endswith(": a danger spot was in the way"))
    assert bytes(theme.DANGER) in pixels
    with read_out() as texts:
        Playback(drive.recording(), position=2).draw(Canvas(pygame.Surface((820, 480))))
    assert said in texts


def test_open_moves_are_marked_only_when_asked_for(window):
    def marked(keys, **how):
        drive = Drive(PIT, "a", "keyboard", assistant=guard_of(PIT))
        frame(window, drive, keys, **how)
        room = window.canvas.surface.subsurface(0, 0, 740, 600)
        return bytes(theme.DANGER) in pygame.image.tobytes(room, "RGB")

    assert marked("right", open_moves=True)
    assert not marked("right")
    assert not marked("up", open_moves=True)
    assert not marked("right", open_moves=True, blind=True)


def test_a_blind_block_looks_the_same_with_and_without_help(window):
    protocol = sharewheel.synthesize(HALL, "hasty", f"P>=0.9 {SAFE}", storm=False).protocol

    def pixels(helper, blind):
        drive = Drive(HALL, "a", "keyboard", assistant=helper)
        return frame(window, drive, blind=blind, open_moves=True)[1]

    for helper in (protocol, guard_of(HALL, 0.5)):
        assert pixels(helper, True) == pixels(None, True) != pixels(helper, False)


def test_a_blind_override_leaves_no_mark(window):
    drive = Drive(PIT, "a", "keyboard", assistant=guard_of(PIT))
    seen = frame(window, drive, "right right", blind=True)
    commands = " ".join(step.command.word for step in drive.steps).replace("wait", "space")
    assert drive.steps[-1].overridden
    assert seen == frame(window, Drive(PIT, "a", "keyboard"), commands, blind=True)


def test_an_override_is_never_shown_beside_full_trust():
    run = sharewheel.load_recordings(ROOT / "tests/formats/v1/assisted.jsonl")[0]
    step = run.episodes[0].steps[0]
    other = next(action for action in run.room.actions if action != step.command)
    for key, kept in ((other, "99"), (step.command, "100")):
        episode = replace(run.episodes[0], steps=(replace(step, key=key, trust=1.0),))
        with read_out() as texts:
            playback = Playback(replace(run, episodes=(episode,)), position=1)
            playback.draw(Canvas(pygame.Surface((820, 480))))
        assert any(f"decide {kept} moves in 100" in text for text in texts)


@pytest.mark.parametrize(("chance", "said"), [(0.996, "99%"), (0.29, "29%"), (1 - 1e-12, "100%")])
def test_the_results_never_promise_more_than_was_proven(window, chance, said):
    run = sharewheel.load_recordings(ROOT / "tests/formats/v1/assisted.jsonl")[0]
    terms = run.header.protocol.model_copy(update={"success": chance, "worst_success": chance})
    with read_out() as texts:
        show(
            window, Results(replace(run, header=run.header.model_copy(update={"protocol": terms})))
        )
    assert any(f"you arrive {said} of the time" in text for text in texts)


@pytest.mark.parametrize(
    ("safety", "said"),
    [(0.9, "10 in 100"), (0.7, "30 in 100"), (0.99, "1 in 100"), (0.855, "15 in 100"),
     (0.999, "1 in 1000"), (1 - 1e-13, "1 in 1000"), (1, "0 in 100")],
)  # fmt: skip
def test_the_odds_of_a_crash_are_rounded_up(safety, said):
    assert crash_odds(ENGLISH, safety) == said

"""The way from the start screen to a drive with help, and round the paper's loop."""

import re
import shutil
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pygame
import pytest

import sharewheel
from assistants.trained import Offers, Rehearsal, Trained, TrainedProtocol
from game.menu import Menu
from game.own_files import OwnFiles
from game.screens.training import changes
from game.window import WindowClosed
from sharewheel.api.background import BackgroundJob
from sharewheel.api.training import find_offers, train_guard
from sharewheel.playing import InBackground
from tests.command import ROOT
from tests.game.events import YARD, post, read_out, typed
from world.errors import InfeasibleError
from world.language.words import ENGLISH
from world.rooms.room import Room, load_room

OUT = "right right right up up return "
ICE = Room(name="ice", map=["XXX", "S.T", "XXX"], slip=0.1)  # the best chance is 0.9 × 0.9
PIT = Room(name="pit", map=["....", "S.XT"], wait=True)
ROOM = [("Rooms", "return")]


def at_once(work, *arguments):
    result = work(*arguments, lambda *_: None)
    return nullcontext(SimpleNamespace(share=1, poll=lambda: result))


def visit(window, room, *script, name="p1"):
    """Each entry is the screen that must come next, and the keys for it. Return all texts."""
    entries = iter([("Welcome", typed(name), "return"), *script])
    show = window.show

    def scripted(screen):
        kind, *events = next(entries, (type(screen).__name__, pygame.Event(pygame.QUIT)))
        assert type(screen).__name__ == kind
        post(*events)
        return show(screen)

    with pytest.MonkeyPatch.context() as patch, read_out() as texts, pytest.raises(WindowClosed):
        patch.setattr(window, "show", scripted)
        patch.setattr("sharewheel.playing.BackgroundJob", at_once)
        Menu(window, Path("r"), [room], InBackground()).run()
    assert next(entries, None) is None
    return " ".join(texts)


def test_help_at_once_then_training_keeps_the_promise(window):
    drive = [("HowToDrive", "return"), ("Driving", OUT * 3, "escape"), ("Results", "return")]
    start = [*ROOM, ("Home", "return"), ("Training",), ("Safety", "right return"), ("Training",)]
    learn = [("Home", "down down down return"), ("Training",), ("WhatChanged", "return")]
    again = [("Home", "up up up return"), ("Safety", "return"), *drive]
    texts = visit(window, YARD, *start, *drive, *learn, *again)
    headers = [recording.header for recording in sharewheel.load_recordings("r")]
    described = {(h.description.human, h.safety, h.auto_wait) for h in headers}
    assert described == {("direct:1.5", 0.99, True), ("p1", 0.99, True)}
    assert "nothing changed that you would notice" in texts
    assert "none of your moves will be changed" in texts
    assert "to at most 1 in 100." in texts


def test_record_train_and_drive_blended(window):
    rounds = "right right return " * 2 + "right up right right down return "
    record = [("Home", "down down return"), ("HowToDrive", "return"), ("Driving", rounds, "escape")]
    learn = [("Home", "down return"), ("Training",), ("Training",), ("WhatChanged", "return")]
    blended = [("Home", "down return"), ("HowToDrive", "return"), ("Driving", "right escape")]
    texts = visit(window, PIT, *ROOM, *record, ("Results", "return"), *learn, *blended)
    alone, helped = sorted(sharewheel.load_recordings("r"), key=lambda r: r.header.started)
    assert (alone.header.help, helped.header.help) == ("none", "protocol")
    described = helped.header.description
    assert (described.human, described.helps) == ("p1", True)
    assert f"the copy arrives {int(100 * described.success + 1e-6)}% of the time, and" in texts
    assert "Your share of the steering" in texts


@pytest.mark.parametrize(
    ("now", "is_new", "guard_said", "blend_said"),
    [(2.0, True, "where it was 3", "50% without help"), (2.9, False, *["nothing changed"] * 2)],
)
def test_training_claims_only_a_change_that_is_beyond_chance(now, is_new, guard_said, blend_said):
    before = Rehearsal(100, (), 3.0, error=0.1)
    blend = TrainedProtocol(before, 0.5, 0.9, True, is_new)
    said = changes(ENGLISH, YARD, Trained(before, replace(before, overrides=now), before, blend))
    assert guard_said in said[0]
    assert blend_said in said[1]


def test_keep_going_is_offered_under_the_guard_at_the_persons_pace(window):
    choose = ("Safety", "left down return up return")
    script = [*ROOM, ("Home", "down return"), ("Training",), choose, ("Training",)]
    visit(window, YARD, *script, ("HowToDrive", "return"), ("Driving", "up escape"))
    header = sharewheel.load_recordings("r")[0].header
    assert (header.help, header.safety) == ("keep-going", 0.7)
    assert window.settings.step_seconds == 0.7


def test_a_safety_that_the_room_cannot_give_is_not_offered(window):
    texts = visit(window, ICE, *ROOM, ("Home", "return"), ("Training",), ("Safety", "escape"))
    first, most = (offer.safety for offer in OwnFiles(Path("r"), "p1", ICE).offers().levels)
    assert first == 0.7
    assert 0.8 <= most <= 0.81
    assert "Safest" in texts
    assert "Steady" not in texts
    assert "Careful" not in texts


@pytest.mark.slow
def test_long_waits_are_named_before_a_safety_is_chosen(window):
    ward = load_room("ward")
    texts = visit(window, ward, *ROOM, ("Home", "return"), ("Training",), ("Safety", "escape"))
    light, *_, most = OwnFiles(Path("r"), "p1", ward).offers().levels
    assert (light.long_wait, most.safety) == (None, 0.97)
    assert f"Long waits: some of {most.long_wait} steps" in texts


def test_kept_offers_open_and_damaged_ones_are_found_again():
    assert Offers.read(ROOT / "tests/formats/v3/offers.json").levels[-1].long_wait == 120
    files = OwnFiles(Path("r"), "p1", YARD)
    files.keep_offers(find_offers(YARD, [0.9], lambda *_: None))
    assert [offer.safety for offer in files.offers().levels] == [0.9]
    (path,) = Path("r/p1").iterdir()
    text = path.read_text(encoding="utf-8")
    for damaged in (text[:-9], text.replace("0.9", "9"), '{"levels": []}', "[]", ""):
        path.write_text(damaged, encoding="utf-8")
        assert files.offers() is None


def test_a_failure_in_the_background_reaches_the_window():
    job = BackgroundJob(train_guard, ICE, [], 0.9, Path("g.npz"))
    with pytest.raises(InfeasibleError, match="No guard"), job:
        while job.poll() is None:
            pygame.time.wait(20)


def test_an_assistant_of_an_earlier_release_drives_blended(window):
    old = sharewheel.load_recordings(ROOT / "tests/formats/v1/assisted.jsonl")[0]
    Path("r/p1").mkdir(parents=True)
    name = f"r/p1/assistant-{old.room.name}-{old.room.fingerprint[:8]}.npz"
    shutil.copy(ROOT / "tests/formats/v1/protocol.npz", name)
    start = [*ROOM, ("Home", "tab tab tab return")]
    visit(window, old.room, *start, ("HowToDrive", "return"), ("Driving", "right escape"))
    assert sharewheel.load_recordings("r")[0].header.protocol_digest == old.header.protocol_digest


@pytest.mark.parametrize(("keys", "who"), [("down", "Ян"), ("down down", "ян")])
def test_an_id_that_differs_only_in_case(window, keys, who):
    sharewheel.simulate(YARD, "hasty", 1, seed=1, out="r", participant="Ян")
    asked = ("SamePerson", f"{keys} return return")
    assert f"Hello, {who}" in visit(window, YARD, asked, *ROOM, ("Home", "escape"), name="ян")


def test_a_failure_is_shown_and_the_menu_goes_on(window):
    Path("r").mkdir()
    Path("r/p1").touch()
    script = *ROOM, ("Home", "down down return"), ("HowToDrive", "return")
    assert "cannot be written" in visit(
        window, YARD, *script, ("Message", "return"), ("Home", "escape")
    )


def test_training_says_when_the_copy_is_a_poor_one():
    assert "not drive much like you" in changes(ENGLISH, YARD, Trained(fits=False))[0]
    assert "not drive much like you" not in " ".join(changes(ENGLISH, YARD, Trained()))


@pytest.mark.slow
def test_the_powered_chair_is_chosen_trained_on_its_own_rounds_and_blended(window, monkeypatch):
    monkeypatch.setattr("game.screens.training._NOTICED_SECONDS", 600)
    room = Room(name="lane", map=["#####T", "#####.", "S....."])
    for chair, driver, rounds in (("powered", "late", 4), (None, "hasty", 30)):
        sharewheel.simulate(room, driver, rounds, chair=chair, seed=1, participant="p1", out="r")
    choose = ("Rooms", "tab tab return tab tab return")
    learn = [
        ("Home", "down down down return"),
        ("Training",),
        ("Training",),
        ("WhatChanged", "return"),
    ]
    blended = [("Home", "down return"), ("HowToDrive", "return"), ("Driving", "right escape")]
    texts = visit(window, room, choose, *learn, *blended)
    header = max(sharewheel.load_recordings("r"), key=lambda r: r.header.started).header
    assert (header.help, header.safety, header.room.chair.length) == ("blend", 1.0, 1.1)
    assert "4 of 20" in texts
    assert re.search(r"With help: \d+ arrived, in about \d+ seconds. In all: 0 bumps.", texts)
    assert "Your share of the steering" in texts

"""A researcher's own class as help, the built-in kinds, and the guard behind either."""

import hashlib
import runpy
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from assistants.stack import Stack
from driving.drive import Drive
from tests.command import refusal, run, run_json
from tests.own_assistants import CAUTIOUS, write_cautious, write_deciding
from world.rooms.room import Action, Room

SIMULATE = ("simulate", "ward", "--human", "direct:1.5", "--episodes", 3, "--seed", 1)
HUNTER = """\
from world.rooms.rules import rules_of
moved = rules_of(self.room).floor.moved
gap = lambda cell: sum(abs(a - b) for a, b in zip(cell, state.vacuums[0]))
return min(self.room.actions, key=lambda way: gap(moved(state.cell, way))).word"""


@pytest.fixture(scope="module")
def guard():
    return sharewheel.guard("ward", 0.7, storm=False, episodes=1).protocol


def steps_of(run):
    return [step for episode in run.recording.episodes for step in episode.steps]


def test_a_class_is_called_and_all_about_it_is_recorded():
    run(*SIMULATE, "--assistant", write_cautious(), "--option", "reach=2.5", "--out", "r")
    Path("mine.py").write_text("raise SystemExit('reading data ran code')", encoding="utf-8")
    (recording,) = sharewheel.load_recordings("r")
    header, steps = recording.header, [s for e in recording.episodes for s in e.steps]
    assert (header.help, header.assisted, header.safety) == ("mine.py:Cautious", True, None)
    assert header.assistant.options == {"reach": 2.5}
    assert header.assistant.source_digest == hashlib.sha256(CAUTIOUS.encode()).hexdigest()
    for step in steps:
        near = np.hypot(*np.subtract(step.state.cell, step.state.vacuums[0])) < 2.5
        assert (step.facts, step.command) == ({"near": near}, Action.WAIT if near else step.key)
    assert any(step.overridden for step in steps)


def test_a_file_a_module_a_class_and_an_object_drive_alike():
    name = write_cautious()
    Path("my_module.py").write_text(CAUTIOUS, encoding="utf-8")
    made = runpy.run_path("mine.py")["Cautious"]
    room = sharewheel.load_room("ward")
    ways = name, "my_module:Cautious", made, made(room), sharewheel.assistant(name, room)
    first, *others = (
        steps_of(sharewheel.simulate(room, "hasty", 3, assistant=way, seed=1)) for way in ways
    )
    assert all(other == first for other in others)


def test_its_draws_do_not_move_the_vacuums():
    name = write_deciding("self.rng.random(7)\nreturn key")
    alone, helped = (
        sharewheel.simulate("ward", "hasty", 5, assistant=way, seed=2) for way in (None, name)
    )
    assert steps_of(alone) == steps_of(helped)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("x = 1\nreturn 1 / 0", "line 11: the assistant mine.py:Mine raised ZeroDivisionError"),
        ("sys.exit(0)", "line 10: the assistant mine.py:Mine raised SystemExit"),
        ("import json\njson.loads('x')", "line 11: the assistant mine.py:Mine raised JSONDecode"),
        ("return (", "line 10: the assistant mine.py:Mine raised SyntaxError"),
        ("return 'sideways'", "line 9: the assistant mine.py:Mine answered 'sideways'"),
        ("pass", "line 9: the assistant mine.py:Mine answered None"),
        ("return 3", "line 9: the assistant mine.py:Mine answered 3"),
    ],
)
def test_a_fault_is_told_with_its_file_and_line(body, said):
    assert f"mine.py, {said}" in refusal(*SIMULATE, "--assistant", write_deciding(body))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--assistant mine.py:Cautios", "Did you mean 'Cautious'?"),
        ("--assistant mine.py", "Name the class"),
        ("--assistant gone.py:Cautious", "gone.py"),
        ("--assistant gone:Cautious", "no module 'gone'"),
        ("--assistant sheild", "Did you mean 'shield'?"),
        ("--assistant shield --option rsk=0", "Did you mean 'risk'?"),
        ("--assistant shield --option risk=high", "number from 0 to 1"),
        ("--assistant mine.py:Cautious --option far=1", "mine.py, line 7: the assistant"),
        ("--assistant mine.py:Cautious --option reach", "weight=0.5"),
        ("--option reach=1", "is for an --assistant"),
        ("--doubt 0.1", "--safety"),
        ("--goal attic", "no exit 'attic'"),
        ("--tracks t.csv", "no people"),
    ],
)
def test_wrong_flags_are_refused(arguments, said):
    write_cautious()
    assert said in refusal(*SIMULATE, *arguments.split())


def test_a_dataclass_with_a_wrong_option_is_told_with_its_file():
    source = "import dataclasses\n@dataclasses.dataclass\nclass Data:\n    room: object\n"
    Path("mine.py").write_text(source, encoding="utf-8")
    assert "mine.py, line 2" in refusal(*SIMULATE, "--assistant", "mine.py:Data", "--option", "q=1")


def test_a_begin_that_returns_nothing_leaves_no_file():
    said = refusal(*SIMULATE, "--assistant", write_deciding("return key", "pass"), "--out", "r")
    assert "mine.py, line 5" in said and not list(Path().rglob("*.jsonl"))


def test_the_steps_before_a_fault_are_kept():
    name = write_deciding("self.steps += 1\nassert self.steps <= 3\nreturn key")
    assert "line 11" in refusal(*SIMULATE, "--assistant", name, "--out", "r")
    ((episode,),) = [recording.episodes for recording in sharewheel.load_recordings("r")]
    assert (len(episode.steps), episode.outcome) == (3, "unfinished")


def test_odd_facts_and_printing_spoil_no_output():
    body = (
        "print('hello')\nimport numpy, types\nreturn types.SimpleNamespace(command=' UP ', "
        "facts={'nan': float('nan'), 'q': numpy.arange(2), 'n': numpy.int8(3), 'odd': '\\ud800'})"
    )
    found = run_json(*SIMULATE, "--assistant", write_deciding(body), "--max-steps", 2, "--out", "r")
    (recording,) = sharewheel.load_recordings(found["recording"])
    assert recording.episodes[0].steps[0].facts == {"nan": "nan", "q": "[0, 1]", "n": 3, "odd": "?"}


def test_the_guard_keeps_its_promise_behind_an_assistant_that_hunts(guard):
    options = {"assistant": write_deciding(HUNTER), "seed": 1, "max_steps": 40}
    assert sharewheel.simulate("ward", "hasty", 50, **options).crash_rate > 0.95
    guarded = sharewheel.simulate("ward", "hasty", 150, protocol=guard, **options)
    assert guarded.crash_rate <= 0.3 + 0.08
    header = guarded.recording.header
    assert (header.help, header.safety, header.condition) == ("mine.py:Mine", 0.7, "Mine+guard")
    assert any(step.facts["proposed"] != step.command.word for step in steps_of(guarded))


def test_a_users_class_cannot_claim_a_promise(guard):
    class Boastful(sharewheel.Assistant):
        description = guard.description

        def begin(self, rng):
            return self

        def decide(self, state, key):
            return key

    run = sharewheel.simulate("ward", "hasty", 1, assistant=Boastful())
    assert run.recording.header.description.promise is None


def test_every_kind_previews_what_it_decides_and_describes_itself_as_recorded(guard):
    protocol = sharewheel.synthesize("ward", "hasty", safety=0.7, storm=False).protocol
    random = write_deciding("return key if self.rng.random() < 0.5 else 'wait'")
    kinds = [guard, protocol, *(sharewheel.assistant(name, "ward") for name in (random, "shield"))]
    room = sharewheel.load_room("ward")
    for kind in (*kinds, *(Stack(one, guard) for one in kinds[1:])):
        drive = Drive(room, "a", "simulated", assistant=kind, seed=3)
        assert isinstance(kind, sharewheel.Assistant)
        assert drive.header.description == kind.description
        for key in [Action.RIGHT, Action.RIGHT, Action.UP] * 4:
            if not drive.outcome:
                seen = {drive.help.preview(drive.state.name, key.word).command for _ in range(3)}
                assert seen == {drive.press(key).command.word}


def test_a_protocol_needs_no_drive():
    protocol = sharewheel.synthesize("ward", "hasty", safety=0.7, storm=False).protocol
    rng, column = np.random.default_rng(0), sharewheel.load_model("ward").initial
    commands = [protocol.begin(rng).decide("0,0|4,1", "left").command for _ in range(400)]
    expected = protocol.arbitration(column).executed(np.eye(5)[Action.LEFT])
    assert [commands.count(way.word) / 400 for way in Action] == pytest.approx(expected, abs=0.08)


def test_the_shield_forbids_exactly_what_is_above_its_level():
    """Beside a pit on a floor that slips 0.2, a step along it has a risk of about 0.1."""
    room = Room(map=["....", "S..T", ".X.."], slip=0.2, wait=True)
    strict, lax = (
        sharewheel.assistant("shield", room, risk=level).begin() for level in (0.05, 0.2)
    )
    assert lax.decide("1,1", "right") == ("right", pytest.approx(0.1, abs=1e-3))
    assert strict.decide("1,1", "right").command != "right"
    assert lax.decide("1,1", "down").command == "right"


def test_help_for_another_room_is_refused():
    with pytest.raises(sharewheel.InputError, match="made for 'ward'"):
        sharewheel.simulate(
            "8x8-1", "hasty", 1, assistant=sharewheel.assistant(write_cautious(), "ward")
        )

import errno
import io
import json
import zipfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from driving.drive import Drive
from driving.recording_file import load_recording
from tests.command import SAFE, refusal, run
from tests.rooms import BUSY, HALL
from world.chairs.grid_check import first_wrong_step
from world.chairs.kinds import chair_of
from world.errors import InputError, StorageError
from world.files.storage import atomic_file, file_name, participant_id
from world.rooms.room import Action


def steps_of(recording):
    return [step for episode in recording.episodes for step in episode.steps]


@pytest.fixture
def protocol():
    result = sharewheel.synthesize("ward", "direct:1.5", f"P>=0.7 {SAFE}", storm=False)
    sharewheel.save_protocol(result.protocol, "p.npz")
    return result.protocol


def test_a_recording_reads_back_whole(protocol):
    made = sharewheel.simulate("ward", "hasty", 5, protocol=protocol, seed=1, out="r").recording
    assert load_recording(made.path) == made


@pytest.mark.parametrize("zeros", [0, 4096], ids=["killed", "power cut"])
def test_a_cut_at_any_byte_costs_only_the_torn_line(zeros):
    made = sharewheel.simulate(BUSY, "hasty", 2, seed=1, out="r").recording
    data = made.path.read_bytes()
    for size in range(data.index(b"\n") + 1, len(data), 7):
        Path("cut.jsonl").write_bytes(data[:size] + bytes(zeros))
        read = load_recording(Path("cut.jsonl"))
        assert steps_of(read) == steps_of(made)[: data[: size + 1].count(b"\n") - 1]
        assert all((e.outcome == "unfinished") == (e not in made.episodes) for e in read.episodes)


def test_a_move_that_the_room_does_not_allow_is_refused():
    path = sharewheel.simulate(HALL, "hasty", 1, seed=1, out="r").recording.path
    header, first, *rest = path.read_text(encoding="utf-8").splitlines()
    jump = json.loads(first) | {"after": [[3, 0], [2, 1]]}
    path.write_text("\n".join([header, json.dumps(jump), *rest]), encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2: \w+ cannot lead from \[0, 0\] to \[3, 0\]"):
        load_recording(path)


@pytest.mark.parametrize("habit", [False, True])
def test_the_check_of_many_steps_is_that_of_one(habit):
    chair, rng, refused = chair_of(BUSY), np.random.default_rng(0), 0
    for episode in sharewheel.simulate(BUSY, "uniform", 300, seed=1).recording.episodes:
        columns = episode.columns
        columns.states[
            rng.integers(1, len(columns) + 1), rng.integers(columns.states.shape[1])
        ] += rng.integers(-1, 2)
        states = chair.states(columns)
        faults = [
            chair.rules.fault_in_step(state, after.last, after, habit)
            or chair.rules.outcome(after) != (columns.outcome if after is states[-1] else None)
            for state, after in pairwise(states)
        ]
        first = next(((0, step) for step, fault in enumerate(faults) if fault), None)
        assert first_wrong_step(chair.rules, [columns], habit) == first
        refused += first is not None
    assert 100 < refused < 250


def test_a_cut_through_a_letter_leaves_the_others_as_they_are():
    with Drive(HALL, "Zoë", "keyboard", folder=Path("r")) as drive:
        drive.press("down", device="手柄")
        drive.press("down", device="手柄")
    data = drive.path.read_bytes()
    for cut in range(3, 15):
        drive.path.write_bytes(data[:-cut])
        read = load_recording(drive.path)
        assert (read.participant, read.episodes[0].device) == ("Zoë", "手柄")


def test_two_games_at_once_have_a_file_each():
    with Drive(HALL, "a", "keyboard", folder=Path("r")) as one:
        with Drive(HALL, "a", "keyboard", folder=Path("r")) as other:
            other.press(Action.LEFT)
        one.press(Action.DOWN)
    assert [steps_of(load_recording(d.path))[0].key for d in (one, other)] == [
        Action.DOWN,
        Action.LEFT,
    ]


def test_on_a_full_disk_the_step_is_not_taken_and_the_file_stays_whole():
    class Filling(io.FileIO):
        def write(self, data):
            super().write(data[:9])
            raise OSError(errno.ENOSPC, "No space left on device")

    with Drive(HALL, "a", "keyboard", folder=Path("r")) as drive:
        drive.press(Action.DOWN)
        usual, drive._recorder._file = drive._recorder._file, Filling(drive.path, "ab")
        with pytest.raises(StorageError, match="No space left"):
            drive.press(Action.RIGHT)
        drive._recorder._file.close()
        drive._recorder._file = usual
        assert len(drive.steps) == 1
    assert len(steps_of(load_recording(drive.path))) == 1


def test_a_folder_that_cannot_be_written_is_named():
    Path("taken").touch()
    said = refusal("simulate", "ward", "--human", "hasty", "--episodes", 1, "--out", "taken/in")
    assert "taken" in said
    assert "cannot be written" in said


def test_a_failed_write_leaves_the_old_file():
    Path("h.json").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_file(Path("h.json")) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [("h.json", b"old")]


def test_nothing_overwrites_a_recording():
    path = sharewheel.simulate(HALL, "hasty", 1, out="r").recording.path
    before = path.read_bytes()
    refusal("learn", path, "--out", path)
    refusal("export", path, "--out", path)
    refusal("replay", path, "--gif", path)
    assert path.read_bytes() == before


def test_ids_stay_text_and_get_folders_of_their_own():
    ids = ["007", "7", "Zoë", "zoe", "Zoe", "../x", "CON", "con", "=1+1", "<b>", "a/b", "a\\b", "."]
    for name in ids:
        path = sharewheel.simulate(HALL, "hasty", 1, participant=name, out="r").recording.path
        assert (path.parent.parent, load_recording(path).participant) == (Path("r"), name)
    assert len({file_name(name).lower() for name in ids} - {"con"}) == len(ids)


@pytest.mark.parametrize(
    ("text", "reason"), [("Zoë ", "space"), ("", "empty"), ("a\nb", "control")]
)
def test_an_unusable_id_is_refused_with_the_reason(text, reason):
    with pytest.raises(InputError, match=reason):
        participant_id(text)


def test_a_protocol_altered_after_saving_fails_verify(protocol):
    run("verify", "ward", "--protocol", "p.npz")
    with np.load("p.npz") as file:
        np.savez("altered.npz", **dict(file) | {"autonomy": file["human"]})
    assert "changed after it was checked" in refusal("verify", "ward", "--protocol", "altered.npz")


def test_verify_recomputes_even_under_a_good_seal(protocol):
    protocol = type(protocol)(protocol.terms, protocol.human, protocol.human, protocol.confidence)
    sharewheel.save_protocol(protocol, "resealed.npz")
    run("verify", "ward", "--protocol", "resealed.npz", status=1)


def test_a_protocol_is_refused_in_another_room(protocol):
    assert "made for 'ward'" in refusal("verify", "8x8-1", "--protocol", "p.npz")
    assert "made for 'ward'" in refusal(
        "play", "8x8-1", "--participant", "a", "--protocol", "p.npz"
    )


def test_a_pickle_is_never_loaded():
    np.savez("p.npz", terms=np.array([{"a": 1}], dtype=object))
    assert zipfile.is_zipfile("p.npz")
    with pytest.raises(InputError, match="no protocol"):
        sharewheel.load_protocol("p.npz")

"""Damaged files give our own error or a result, and nothing else.

This is the quick, seeded version. For a long run, set FUZZ_ROUNDS and FUZZ_SEED.
"""

import io
import logging
import os
import random
import re
import shutil
import zipfile
from pathlib import Path

import pytest

import sharewheel
from driving.measures import mean_measures
from driving.recorder import save_recording
from driving.settings import Settings
from sharewheel.moves_csv.moves_in import read_moves
from sharewheel.study.plan import load_plan
from tests.command import CASES, ROOT

V1 = ROOT / "tests" / "formats" / "v1"
ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", "250")), int(os.environ.get("FUZZ_SEED", "0"))
LATER_VERSIONS = {
    **{"guard.npz": "v2", "among-people.jsonl": "v3", "own-assistant.jsonl": "v3"},
    **{
        "grid-among-people.jsonl": "v4",
        "powered.jsonl": "v4",
        "chair.toml": "v4",
        "powered-guard.npz": "v4",
        "fine-room.toml": "v4",
    },
}
GUARDED_START = "0,0|2,0"
NASTY = [
    *["-1", "0", "1e999", "nan", "NaN", "inf", "-0.0", "1e-320", "null", "true", "[]", "{}", "[["],
    *"\"',;#=()!&|UF\\]",
    *['""', "\n", "\r", "\t", "\0", "\\u0000", "\\ud800", "é", "²", "\ufeff", "1,5", "..", "/"],
    *["9" * 25, "9" * 5000, "[" * 3000, "(" * 100, "x" * 300, '"a.toml"', "2020-01-01", "[1, 2]"],
]  # fmt: skip


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        tokens = [m.span() for m in re.finditer(rb'"[^"\n]*"|[\w.]+|[^\w\s]|\n', data)] or [(0, 0)]
        (start, end), (other, stop) = rng.choice(tokens), rng.choice(tokens)
        nasty = rng.choice(NASTY).encode()
        new = rng.choice([nasty, nasty, b'"%s"' % nasty, b"", data[other:stop], rng.randbytes(2)])
        end = rng.choice([end, end, end, start, min(len(data), start + rng.randrange(200))])
        data = data[:start] + new + data[end:]
    return data


def damaged_archive(data, rng):
    """Mostly inside an entry, since the archive's checksums stop damage from outside."""
    if rng.random() < 0.3:
        return damaged(data, rng)
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        victim = rng.choice(old.namelist())
        for name in old.namelist():
            entry = old.read(name)
            new.writestr(name, damaged(entry[:128], rng) + entry[128:] if name == victim else entry)
    return out.getvalue()


def _sample(name):
    return (V1.with_name(LATER_VERSIONS.get(name, "v1")) / name).read_bytes()


def read_spec(path):
    text = path.read_bytes().decode("utf-8", "surrogateescape")
    sharewheel.verify(CASES / "example.json", text, human="uniform", storm=False)


def read_recording(path):
    recordings = sharewheel.load_recordings(path)
    sharewheel.monitor(recordings)
    for recording in recordings:
        mean_measures(recording)
        save_recording(recording, Path("again"))
        assert all(step.after.people is not None for e in recording.episodes for step in e.steps)
    if not recordings[0].room.chair:
        sharewheel.score("hasty", recordings)


def read_powered_guard(path):
    state = sharewheel.ChairState(2.0, 5.5, 0.0, people={"1": (3.5, 5.5)})
    sharewheel.load_protocol(path).begin().decide(state, (1, 0))


READERS = {
    "spec.txt": read_spec,
    "room.toml": lambda path: sharewheel.simulate(path, "direct:3", 1, seed=0),
    "fine-room.toml": lambda path: sharewheel.simulate(path, "steady", 1, chair="powered", seed=0),
    "chair.toml": lambda path: sharewheel.simulate(
        "apartment", "late", 1, chair=path, safety=0.9, max_steps=20, seed=0
    ),
    "map.txt": sharewheel.load_room,
    "moves.csv": lambda path: read_moves(path, V1),
    "assisted.jsonl": read_recording,
    "among-people.jsonl": read_recording,
    "own-assistant.jsonl": read_recording,
    "grid-among-people.jsonl": read_recording,
    "powered.jsonl": read_recording,
    "protocol.npz": sharewheel.load_protocol,
    "powered-guard.npz": read_powered_guard,
    "guard.npz": lambda path: sharewheel.load_protocol(path).begin().decide(GUARDED_START, "up"),
    "human.json": lambda path: sharewheel.simulate(V1 / "room.toml", path, 1, seed=0),
    "mdp.json": lambda path: sharewheel.verify(path, 'R=? [F "end"]'),
    "table.json": lambda path: sharewheel.verify(
        V1 / "mdp.json", 'P=? [F "bad"]', human=path, storm=False
    ),
    "plan.toml": load_plan,
    "settings.json": Settings.read,
}


@pytest.mark.parametrize("name", READERS)
def test_only_our_own_error_comes_out(name, caplog):
    caplog.set_level(logging.ERROR)
    shutil.copy(V1 / "room.toml", "room.toml")
    spec = b'P>=0.5 [!("bad" | false) & true U "end"]'
    clean, path = spec if name == "spec.txt" else _sample(name), Path(name)
    rng, refused = random.Random(SEED), 0
    path.write_bytes(clean)
    READERS[name](path)
    for _ in range(ROUNDS):
        path.write_bytes((damaged_archive if name.endswith("npz") else damaged)(clean, rng))
        try:
            READERS[name](path)
        except sharewheel.SharewheelError as error:
            assert len(str(error)) < 1000
            refused += 1
    assert refused > ROUNDS / 4

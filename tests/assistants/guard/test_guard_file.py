"""The guard's file, in each of its versions."""

import csv
import itertools
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from sharewheel.api.guarding import rebuilt
from tests.command import CASES, ROOT
from tests.guards import FLOORS, guard_of

FORMATS = ROOT / "tests" / "formats"


def test_a_saved_guard_decides_alike():
    room = FLOORS / "three-exits.toml"
    guard = guard_of(room, 0.9)
    sharewheel.save_protocol(guard, "g.npz")
    loaded = sharewheel.load_protocol("g.npz")
    assert (loaded.digest, loaded.terms) == (guard.digest, guard.terms)
    first, second = (
        sharewheel.simulate(room, "hasty", 20, protocol=one, goal="kitchen", seed=3).recording
        for one in (loaded, guard)
    )
    assert [e.steps for e in first.episodes] == [e.steps for e in second.episodes]


def test_a_guard_of_any_model_needs_only_its_file():
    result = sharewheel.guard(CASES / "example.json", spec='P<=0.17 [F "bad"]', storm=False)
    sharewheel.save_protocol(result.protocol, "g.npz")
    command, risk, allowance = sharewheel.load_protocol("g.npz").begin().decide("s0", "a")
    assert (command, risk, allowance) == ("b", pytest.approx(0.08), pytest.approx(0.01))


@pytest.mark.parametrize("name", ["bound", "plans", "ways", "verdict", "room"])
def test_a_changed_file_is_refused(name):
    sharewheel.save_protocol(guard_of("ward", 0.7), "g.npz")
    arrays = dict(np.load("g.npz"))
    changed = (
        np.array(str(arrays[name]).replace("0.1", "0.3", 1)) if name == "room" else arrays[name] * 0
    )
    np.savez("g.npz", **arrays | {name: changed})
    with pytest.raises(sharewheel.InputError, match="changed after it was checked"):
        sharewheel.load_protocol("g.npz")


def test_version_1_opens_and_still_holds():
    folder = ROOT / "tests" / "formats"
    guard = sharewheel.load_protocol(folder / "v2" / "guard.npz")
    (verdict,) = sharewheel.verify(folder / "v1" / "room.toml", protocol=guard, storm=False)
    assert (verdict.holds, verdict.lower) == (True, 0.6)
    run = sharewheel.simulate(folder / "v1" / "room.toml", "hasty", 3, protocol=guard, out="runs")
    assert sharewheel.load_recordings(Path("runs"))[0].episodes == run.recording.episodes


@pytest.mark.parametrize("folder", ["v2", "v3"])
def test_stored_guards_decide_as_they_did_while_nobody_needs_leading(folder):
    with (FORMATS / folder / "guard-decisions.csv").open() as file:
        rows = list(csv.DictReader(file))
    guards = {
        name: sharewheel.load_protocol(FORMATS / folder / name)
        for name in {r["file"] for r in rows}
    }
    compared = []
    for (name, _), steps in itertools.groupby(rows, lambda row: (row["file"], row["episode"])):
        episode = guards[name].begin()
        short = 0 if guards[name].ways is None else guards[name].terms.allowance / 4
        for row in steps:
            if float(row["allowance"]) < short:
                break
            compared.append(row)
            figures = (pytest.approx(float(row[n]), abs=1e-9) for n in ("risk", "allowance"))
            assert episode.decide(row["state"], row["key"]) == (row["command"], *figures)
    assert len(compared) > 0.8 * len(rows)
    assert sum(row["key"] != row["command"] for row in compared) > 10


def test_version_1_is_the_old_objective_which_can_still_be_built():
    stored = sharewheel.load_protocol(FORMATS / "v2" / "guard-ward.npz")
    assert (stored.terms.version, stored.terms.objective, stored.terms.doubt) == (1, "overrides", 0)
    again = rebuilt(stored.nearby.ground.room, stored.terms)
    assert again.ways is None and np.allclose(again.plans, stored.plans, rtol=1e-3, atol=1e-5)


def test_version_2_opens_and_still_holds():
    guard = sharewheel.load_protocol(FORMATS / "v3" / "guard.npz")
    terms = guard.terms
    assert (terms.version, terms.objective, terms.doubt) == (2, "ceiling", 0.1)
    assert terms.goals == ("porch", "4,1")
    assert sharewheel.verify(guard.nearby.ground.room, protocol=guard, storm=False)[0].holds


def test_a_file_with_any_array_or_term_spoilt_is_refused_plainly():
    """The seal is ignored, as it is no signature, so only the reader's own tests are left."""
    rng, whole = np.random.default_rng(0), dict(np.load(FORMATS / "v3" / "guard.npz"))
    words = '"porch"', '"doubt":0.1', '"ceiling"', '"radius":null', '"version":2', '"safety":0.8'
    others = '"x"', '"doubt":0', '"doubt":1', '"overrides"', '"radius":1', '"version":3', ""
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", "80"))):
        name = rng.choice(["terms", "terms", "bound", "plans", "ways", "after", "hit", "verdict"])
        array = whole[name]
        if name == "terms":
            spoilt = np.array(str(array).replace(rng.choice(words), rng.choice(others)))
        else:
            ways = array[1:], array[..., :-1], array[None], array.T, array + 2, -array, array[0]
            spoilt = ways[rng.integers(len(ways))]
        np.savez("g.npz", **whole | {name: spoilt})
        with pytest.MonkeyPatch.context() as patch, suppress(sharewheel.InputError):
            patch.setattr("assistants.sealed.Sealed.seals", lambda *_: True)
            decision = sharewheel.load_protocol("g.npz").begin().decide("1,0|3,1", "right")
            assert 0 <= decision.allowance <= 1


def test_version_3_keeps_its_warning_of_stranding():
    stored = sharewheel.load_protocol(FORMATS / "v4" / "guard.npz")
    assert stored.terms.version == 3 and stored.terms.stranded_steps > 300
    assert sharewheel.verify("kitchen", protocol=stored, storm=False)[0].holds

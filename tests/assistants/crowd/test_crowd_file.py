import json
import random
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from assistants.crowd.guard import CrowdGuard
from assistants.crowd.terms import CrowdTerms
from tests.command import refusal, run
from tests.crowds import OLD_GUARD, SQUARE, STORED_GUARD, guard_in, room_of
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged, damaged_archive
from world.files.documents import Document

PEOPLE = {"a": (4.9, 12.3), "b": (1.2, 7.5)}


def test_the_stored_guard_decides_as_it_did():
    guard = sharewheel.load_protocol(STORED_GUARD)
    promise = guard.description.promise
    assert (promise.chance, promise.any_keys, promise.proven) == (0.95, True, False)
    decision = guard.begin().decide("2,10", "right", PEOPLE)
    assert decision == ("right", pytest.approx(0.005247653), pytest.approx(0.044752347))
    assert len(guard.places.keys) > 100


def test_a_guard_of_the_first_version_shows_its_terms_and_says_how_to_build_it_again():
    guard = sharewheel.load_protocol(OLD_GUARD)
    assert (guard.description.promise.chance, guard.terms.held_back[-1].driver) == (0.95, "hunter")
    sharewheel.save_protocol(guard, "copy.npz")
    assert sharewheel.load_protocol("copy.npz").terms == guard.terms
    with pytest.raises(sharewheel.InputError, match=r"guard ROOM --safety 0\.95"):
        guard.begin()
    asked = "market-hall", "--protocol", OLD_GUARD
    assert "does not hold" in refusal("simulate", *asked, "--human", "uniform", "--episodes", 1)
    assert "does not hold" in run("verify", *asked, status=3).stdout


def test_a_guard_and_its_recording_come_back_whole():
    guard = guard_in(room_of(SQUARE))
    sharewheel.save_protocol(guard, "guard.npz")
    loaded = sharewheel.load_protocol("guard.npz")
    assert (loaded.terms, loaded.room, loaded.digest) == (guard.terms, guard.room, guard.digest)
    sharewheel.simulate(guard.room, "direct:1.5", 2, protocol="guard.npz", seed=0, out="runs")
    (recording,) = sharewheel.load_recordings("runs")
    assert (recording.header.guard, recording.header.safety) == (guard.terms, 0.95)


@pytest.mark.parametrize("edited", ["terms", "place_shifts"])
def test_an_edited_margin_or_place_is_refused(edited):
    with np.load(STORED_GUARD) as stored:
        arrays = dict(stored)
    terms = json.dumps(json.loads(str(arrays["terms"])) | {"margin": 1.0})
    edits = {"terms": np.array(terms), "place_shifts": 0 * arrays["place_shifts"]}
    np.savez("edited.npz", **arrays | {edited: edits[edited]})
    with pytest.raises(sharewheel.InputError, match="changed after it was checked"):
        sharewheel.load_protocol("edited.npz")


def test_a_damaged_file_gives_only_our_own_error():
    rng, path, refused = random.Random(SEED), Path("guard.npz"), 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged_archive(STORED_GUARD.read_bytes(), rng))
        try:
            sharewheel.load_protocol(path).begin().decide("2,10", "right", PEOPLE)
        except sharewheel.SharewheelError:
            refused += 1
    assert refused > ROUNDS / 4


def test_damaged_terms_are_refused_or_still_give_a_decision():
    """A recording's header holds the terms with no seal, and kernels do not check their indices."""
    rng, guard, decided = random.Random(SEED), sharewheel.load_protocol(STORED_GUARD), 0
    for _ in range(ROUNDS):
        try:
            data = json.loads(damaged(guard.terms.model_dump_json().encode(), rng))
            terms = Document("terms", "", data).parse(CrowdTerms)
        except (ValueError, RecursionError, sharewheel.SharewheelError):
            continue
        decision = (
            CrowdGuard(terms, guard.room, guard.places).begin().decide("2,10", "right", PEOPLE)
        )
        assert 0 <= decision.risk <= 1
        assert 0 <= decision.allowance <= 1 - terms.safety
        decided += 1
    assert decided

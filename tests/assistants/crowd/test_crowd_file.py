import json
import random
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from assistants.crowd.guard import CrowdGuard
from assistants.crowd.terms import CrowdTerms
from tests.crowds import SQUARE, STORED_GUARD, guard_in, room_of
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged, damaged_archive
from world.files.documents import Document

PEOPLE = {"a": (4.9, 12.3), "b": (1.2, 7.5)}


def test_the_stored_guard_decides_as_it_did():
    guard = sharewheel.load_protocol(STORED_GUARD)
    promise = guard.description.promise
    assert (promise.chance, promise.any_keys, promise.proven) == (0.95, True, False)
    decision = guard.begin().decide("2,10", "right", PEOPLE)
    assert decision == ("wait", pytest.approx(0.013536117), pytest.approx(0.05))


def test_a_guard_and_its_recording_come_back_whole():
    guard = guard_in(room_of(SQUARE))
    sharewheel.save_protocol(guard, "guard.npz")
    loaded = sharewheel.load_protocol("guard.npz")
    assert (loaded.terms, loaded.room, loaded.digest) == (guard.terms, guard.room, guard.digest)
    sharewheel.simulate(guard.room, "direct:1.5", 2, protocol="guard.npz", seed=0, out="runs")
    (recording,) = sharewheel.load_recordings("runs")
    assert (recording.header.guard, recording.header.safety) == (guard.terms, 0.95)


def test_an_edited_margin_is_refused():
    with np.load(STORED_GUARD) as stored:
        arrays = dict(stored)
    terms = json.loads(str(arrays["terms"])) | {"margin": 1.0}
    np.savez("edited.npz", **arrays | {"terms": np.array(json.dumps(terms))})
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
        decision = CrowdGuard(terms, guard.room).begin().decide("2,10", "right", PEOPLE)
        assert 0 <= decision.risk <= 1
        assert 0 <= decision.allowance <= 1 - terms.safety
        decided += 1
    assert decided

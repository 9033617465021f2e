"""What is driven among, and that it is never what taught the guard."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from tests.command import ROOT
from tests.crowds import people_of_round
from tests.tracks import as_lists, read, saved, sightings
from world.errors import InputError
from world.rooms.movers.crowds import crowd_of
from world.rooms.room import load_room
from world.rooms.writing import save_room


def hall(keys='tracks = "tracks.csv"', folder="."):
    rows = "\n".join(["...........T", *["." * 12] * 4, "S..........."])
    path = Path(folder, "hall.toml")
    path.write_text(f'map = """\n{rows}\n"""\n[people]\n{keys}\n', encoding="utf-8")
    return load_room(path)


def spots(frames):
    """Who is where. Someone who is there again after a cut keeps their first name."""
    return {(name.split("/")[0], at) for people in as_lists(frames) for name, at in people.items()}


def test_without_evidence_the_first_half_teaches_and_is_not_driven():
    whole = as_lists(read(saved(sightings(rate=1))))
    assert as_lists(crowd_of(hall()).sighted_evidence()) == whole[:27]
    assert as_lists(crowd_of(hall()).driven()) == whole[27:]
    copy = saved(sightings(rate=5), "copy.csv")
    assert as_lists(crowd_of(hall(), copy).driven())[::5] == whole[27:]


@pytest.mark.parametrize("since", [0, 5000], ids=["on one clock", "on another"])
def test_what_the_evidence_holds_too_is_not_driven(since, caplog):
    saved(sightings(30, rate=1))
    saved(
        [row for row in sightings(30, rate=1, since=since) if 40 <= row[0] - since <= 80],
        "taught.csv",
    )
    room = hall('tracks = "tracks.csv"\nevidence = "taught.csv"')
    driven = crowd_of(room).driven()
    assert len(driven) == 127 - 41 - 1
    assert not spots(driven) & spots(crowd_of(room).sighted_evidence())
    assert "is also evidence, and is not driven" in caplog.text
    with pytest.raises(InputError, match="must not be tested on what taught it"):
        crowd_of(room, "taught.csv")


def test_other_people_at_the_same_times_are_all_driven():
    saved(sightings())
    other = saved(sightings(seed=1), "other.csv")
    assert as_lists(crowd_of(hall(), other).driven()) == as_lists(read(other, step=0.4))


def test_other_tracks_are_read_as_the_rooms_own_and_again_when_they_change():
    def raw(name, seed):
        rows = [(p, round(t * 10), x * 100, y * 100) for t, p, x, y in sightings(seed=seed)]
        return saved(rows, name, header="")

    raw("tracks.csv", 0)
    room = hall('tracks = "tracks.csv"\nunit = "cm"\ncolumns = "id,frame,x,y"\nframe_seconds = 0.1')
    for seed in (1, 2):
        wanted = read(saved(sightings(seed=seed), "plain.csv"), step=0.4)
        assert np.allclose(
            crowd_of(room, raw("other.csv", seed)).driven().position, wanted.position, atol=1.1e-3
        )


def test_equal_rooms_in_two_folders_have_their_own_people():
    found = []
    for seed, folder in enumerate(map(Path, "ab")):
        folder.mkdir()
        saved(sightings(seed=seed), folder / "tracks.csv")
        found.append(spots(crowd_of(hall(folder=folder)).driven()))
    assert not found[0] & found[1]


def test_tracks_of_another_place_are_warned_of(caplog):
    saved([(t, p, x + 500, y) for t, p, x, y in sightings()])
    crowd_of(hall())
    assert "only 0% of these tracks lie on the floor" in caplog.text


def test_when_the_tracks_run_out_no_step_is_empty_and_nobody_leaps():
    saved([(t, "a", t, 3) for t in range(8)])
    steps = people_of_round(crowd_of(hall()), np.random.default_rng(0), 30)
    for before, after in pairwise(steps):
        (person,) = before.keys() & after.keys()
        assert np.subtract(after[person], before[person]).tolist() == [1, 0]


def test_a_round_begins_with_nobody_on_the_start_if_it_can():
    stands = [(t, "stands", 0.5, 0.5) for t in range(46)]
    saved(sightings(rate=1) + stands)
    crowd, rng = crowd_of(hall()), np.random.default_rng(0)
    rounds = [crowd.begin(rng) for _ in range(50)]
    assert len({each.moment for each in rounds}) > 4
    for each in rounds:
        first = each.people
        assert "stands" not in first and first == crowd.driven().people(each.moment)
    saved(stands)
    assert "stands" in crowd_of(hall()).begin(rng).people


def test_a_stored_room_with_people_opens_and_is_written_back():
    room = load_room(ROOT / "tests" / "formats" / "v3" / "room.toml")
    assert (room.version, room.wait, room.people.origin, room.people.unit) == (
        4,
        True,
        (-2, 1),
        "cm",
    )
    assert as_lists(crowd_of(room).driven())[1] == {"ann": (-0.75, 1.5), "robot": (0.5, 2.25)}
    assert as_lists(crowd_of(room).sighted_evidence())[1] == {"7": (0.5, 2.5)}
    packed = read(ROOT / "tests" / "formats" / "v3" / "room-tracks.npz", step=0.5)
    assert as_lists(packed) == as_lists(crowd_of(room).driven())
    save_room(room, "again.toml")
    assert load_room("again.toml") == room

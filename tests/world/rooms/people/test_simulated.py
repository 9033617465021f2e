"""Simulated people do what the manual says of them."""

import numpy as np
import pytest

from tests.crowds import people_of_round
from world.rooms.floor_plans.walked import moves_in
from world.rooms.movers.crowds import crowd_of
from world.rooms.room import Room, load_room
from world.rooms.seen_people import PeopleSettings

HALL = load_room("market-hall")


def one_round(room, seed, steps=40):
    return people_of_round(crowd_of(room), np.random.default_rng(seed), steps)


def on_floor(room, positions):
    """To the millimetre, as positions are rounded."""
    free = np.array([[letter in ".ST" for letter in row] for row in room.map[::-1]]).T
    near = positions + np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])[:, None] / 1000
    x, y = np.floor(room.scale.in_cells(near)).astype(int).T + 1
    return np.pad(free, 1)[x, y].any(axis=1)


def tracks_of(frames):
    return {name: frames.position[frames.person == n] for n, name in enumerate(frames.names)}


def test_a_seed_decides_a_round_and_the_evidence_is_none_of_them():
    assert one_round(HALL, 1) == one_round(HALL, 1) != one_round(HALL, 2)
    taught, driven = crowd_of(HALL).sighted_evidence(100), crowd_of(HALL).driven()
    assert len(taught) == 100 and taught.people(0) != driven.people(0)


def test_a_stored_seed_keeps_its_people():
    assert one_round(HALL, 0, 200)[-1]["robot1"] == (12.967, 12.028)


def test_they_walk_at_a_walking_pace_in_all_directions_and_pause():
    moves = moves_in([crowd_of(HALL).sighted_evidence(2000)])
    steps = moves.last - moves.first
    speed = np.hypot(*steps.T)
    assert speed.max() < 2 and 0.9 < np.median(speed[speed > 0.5]) < 1.4
    assert 0.05 < (speed < 0.1).mean() < 0.3
    headings = np.degrees(np.arctan2(*steps[speed > 0.5].T)) % 90
    assert np.histogram(headings, 6, (0, 90))[0].min() > 0.08 * len(headings)


def test_they_come_and_go_by_doors_some_in_pairs_and_robots_roam_everywhere():
    frames = crowd_of(HALL).sighted_evidence(3000)
    tracks = {name: track for name, track in tracks_of(frames).items() if len(track)}
    assert 14 < len(frames.person) / len(frames) <= 16
    ends = np.array([track[0] for name, track in tracks.items() if name not in frames.people(0)])
    assert np.minimum(ends, (HALL.width, HALL.height) - ends).min(axis=1).max() < 3
    pairs = [
        np.median(np.hypot(*(track - other).T)) < 1.2
        for name, track in tracks.items()
        if name.isdigit() and len(other := tracks.get(str(int(name) + 1), ())) == len(track)
    ]
    assert 0.15 < 2 * sum(pairs) / len(tracks) < 0.4
    cleaned = np.concatenate([tracks["robot1"], tracks["robot2"]]) // 4
    assert len(np.unique(cleaned, axis=0)) >= 0.9 * (HALL.width // 4) * (HALL.height // 4)


def test_rounds_begin_as_crowded_in_each_part_as_the_evidence_is():
    def shares(positions):
        box = ((0, HALL.width), (0, HALL.height))
        return np.histogram2d(*positions.T, (4, 2), box)[0] / len(positions)

    begun = np.concatenate([one_round(HALL, seed, 1)[0].positions for seed in range(300)])
    assert np.abs(shares(begun) - shares(crowd_of(HALL).sighted_evidence().position)).max() < 0.03


@pytest.mark.parametrize(
    ("rows", "cell", "step"),
    [
        (["ST"], 1, 1),
        (["S.#...", "#.#.#.", "...X#.", ".#..#.", "...##T", "#....."], 0.25, 0.25),
        (["S..#.....", "...#.....", ".........", "...#....T", "####.####"], 0.5, 3),
        (["S..#.", "...#.", "..T#."], 5, 0.1),
    ],
)
def test_nobody_is_in_a_wall_or_stuck_in_an_odd_room(rows, cell, step):
    people = PeopleSettings(origin=(-7.3, 2), cell=cell, step=step, simulated=7)
    room = Room(map=rows, people=people)
    frames = crowd_of(room).sighted_evidence(round(1500 / step))
    assert on_floor(room, frames.position).all()
    stayed = set(frames.people(len(frames) // 2)) & set(frames.people(len(frames) - 1))
    assert stayed == {"robot1"}
    assert len(one_round(room, 0, 150)) == 150

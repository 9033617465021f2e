"""The rule for a crash, against a brute-force geometry that shares nothing with it."""

import cmath
from collections import Counter

import numpy as np
import pytest

from world.rooms.contact import (
    CONTACT,
    CRASH,
    NOTHING,
    USUAL_CAPSULE,
    Glide,
    least_clearance,
    meet,
)
from world.rooms.grid_contact import GridContacts
from world.rooms.seen_people import People

SPINE, TOUCH = np.linspace(-0.225, 0.225, 61), 0.325 + 0.25


def by_sampling(heading, speed, turn, seconds, start, end):
    """The gap at 1,001 moments, the first that touches, and how fast the chair closes in then."""
    times = np.linspace(0, seconds, 1001)[:, None]

    def spine_at(t):
        middle = speed * t * np.exp(1j * (heading + turn * seconds / 2))
        return middle + SPINE * np.exp(1j * (heading + turn * t))

    offsets = start + (end - start) * times / seconds - spine_at(times)
    nearest = np.arange(len(times)), np.abs(offsets).argmin(axis=1)
    gaps = np.abs(offsets[nearest]) - TOUCH
    first = int(np.argmax(gaps < 0))
    point, offset = nearest[1][first], offsets[nearest][first]
    velocity = (spine_at(times[first] + 1e-7) - spine_at(times[first]))[point] / 1e-7
    return gaps, first, (velocity * offset.conj()).real / abs(offset)


def glide_of(heading, speed, turn, seconds, before):
    end = speed * seconds * cmath.exp(1j * (heading + turn * seconds / 2))
    faces, ends = cmath.exp(1j * heading), cmath.exp(1j * (heading + turn * seconds))
    poses = 0, 0, faces.real, faces.imag, end.real, end.imag, ends.real, ends.imag
    return Glide(*poses, speed, turn, before * speed, before * turn, seconds)


@pytest.mark.parametrize(
    ("seconds", "top_turn", "near"), [(1.0, 0, (0.3, 1.5)), (0.05, 1.2, (0.5, 0.85))]
)
def test_the_rule_against_sampling(seconds, top_turn, near):
    rng, seen = np.random.default_rng(0), Counter()
    for _ in range(400):
        motion = rng.uniform(-4, 4), rng.choice([0, 0.08, 1.2, -0.4]), top_turn * rng.uniform(-1, 1)
        start = rng.uniform(*near) * cmath.exp(1j * rng.uniform(0, 7))
        end = start * (1 - rng.uniform(0, 2) * seconds) + complex(*rng.normal(0, seconds / 2, 2))
        before, in_sight = rng.choice([0, 0.5, 1, 1.5]), rng.choice([0.5, 0.98, 5, 5])
        gaps, first, closing = by_sampling(*motion, seconds, start, end)
        walk = USUAL_CAPSULE, glide_of(*motion, seconds, before), 0.25
        walk += start.real, start.imag, end.real, end.imag
        assert least_clearance(*walk) == pytest.approx(max(0, gaps.min()), abs=0.004)
        too_close_to_call = np.abs([gaps.min(), gaps[0], gaps[-1]]).min() < 0.004
        too_close_to_call |= gaps[0] < 0.1 - TOUCH  # the spine's samples give no direction
        if too_close_to_call or abs(closing - (0.1 if first else 0)) < 0.04:
            continue
        noticed = in_sight + seconds * first / 1000 >= 1
        if gaps.min() > 0:
            right = NOTHING
        elif first:
            right = CRASH if noticed and closing > 0.1 else CONTACT
        else:
            right = CRASH if noticed and closing > 0 and before < 1 else NOTHING
        assert meet(*walk, in_sight, gaps[0] < 0) == (right, gaps[-1] < 0)
        seen[right, bool(first)] += 1
    assert min(seen[kind] for kind in [(CRASH, True), (CRASH, False), (CONTACT, True)]) >= 4


def judged(centres, walk, seconds=1.0):
    """Each step's crash and other contacts, with one person who is at `walk`, or out of sight."""
    frames = [People.of({} if at is None else {"a": at}) for at in walk]
    judge = GridContacts(centres[0], frames[0], seconds)
    steps = [judge.step(*step) for step in zip(centres[1:], frames[1:], strict=True)]
    return [(step.met, step.contacts) for step in steps]


def test_driving_through_someone_early_in_a_step_is_a_crash():
    assert judged([(0, 0), (1, 0)], [(0.9, 0), (-0.4, 0)]) == [("a", 0)]


def test_whoever_walks_into_a_standing_chair_is_one_contact_until_it_sets_off_toward_them():
    walk = [(2, 0), (0.7, 0), (0.6, 0), (0.6, 0)]
    assert judged([(0, 0)] * 3 + [(1, 0)], walk) == [(None, 1), (None, 0), ("a", 0)]
    assert judged([(0, 0)] * 3 + [(-1, 0)], walk) == [(None, 1), (None, 0), (None, 0)]


def test_whoever_overtakes_through_the_chair_is_no_crash_unless_it_turns_to_them():
    walk = [(-1.5, 0.3), (1.3, 0.3), (3, 0.3)]
    assert judged([(0, 0), (1, 0), (2, 0)], walk) == [(None, 1), (None, 0)]
    assert judged([(0, 0), (1, 0), (1, 1)], walk) == [(None, 1), ("a", 0)]


def test_only_those_count_who_have_been_in_sight_for_a_second():
    centres = [(0, 0), (1, 0), (2, 0), (3, 0)]
    assert judged(centres, [None, (2.3, 0), (2.3, 0), (2.3, 0)])[1:] == [(None, 1), (None, 0)]
    assert judged(centres, [None, (3.3, 0), (3.3, 0), (3.3, 0)])[2] == ("a", 0)


@pytest.mark.parametrize("cell", [1, 0.5, 0.25])
@pytest.mark.parametrize(("aside", "crashes"), [(0.57, True), (0.58, False)])
def test_the_chair_has_one_size_whatever_the_cell(cell, aside, crashes):
    centres = [(x, 0) for x in np.arange(0, 4, cell).tolist()]
    steps = judged(centres, [(2.1, aside)] * len(centres), cell)
    assert (("a", 0) in steps) == crashes

"""Frames are real sightings, so none of them tells of a later one."""

import numpy as np
import pytest

from tests.tracks import saved
from world.rooms.people.tracks.layout import Hints
from world.rooms.people.tracks.track_files import file_content, read_sighted


@pytest.mark.parametrize("since", [0, 1_351_054_851.4])
@pytest.mark.parametrize(
    ("every", "at_once"), [(1 / 3, True), (0.95, True), (0.4055, True), (1, False), (0.4, False)]
)
def test_each_frame_holds_sightings_as_they_were_made_and_about_when(every, at_once, since):
    rng, made = np.random.default_rng(0), {}
    for person in range(40):
        first = since + every * (10 * person + (0 if at_once else rng.random()))
        way = np.cumsum(every * rng.normal((1, 0), 0.3, (30, 2)), axis=0).round(3).tolist()
        made |= {(str(person), *at): round(first + n * every, 3) for n, at in enumerate(way)}
    path = saved([(time, *sighting) for sighting, time in made.items()])
    for _ in ("as published", "as imported"):
        sighted = read_sighted([path], 1.0, Hints(), [])
        frames = sighted.frames
        found = {
            (person, *at): frames.times[frame]
            for frame in range(len(frames))
            for person, at in frames.people(frame).items()
        }
        assert found.keys() == made.keys()
        assert max(abs(found[one] - made[one]) for one in made) < 0.55 * every
        assert sighted.step == pytest.approx(every, abs=1e-3)
        path.write_bytes(file_content(frames, sighted.step, ".csv"))

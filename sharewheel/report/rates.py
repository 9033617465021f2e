"""A rate of failures with its interval, which allows for episodes that meet the same people."""

from collections.abc import Sequence

import numpy as np

from driving.recording import Episode, Header
from learning.forecast.intervals import crash_interval
from sharewheel.report import inference
from sharewheel.report.inference import Estimate
from world.chairs.kinds import chair_of


def share_tracks(header: Header) -> bool:
    """Whether the episodes are among recorded people. Simulated ones are new in each episode."""
    return header.room.movers.is_recorded or header.tracks is not None


def failure_rate(
    header: Header, episodes: Sequence[Episode], failed: Sequence[Episode]
) -> Estimate:
    """The share that `failed` are of `episodes`, all in the room and among the tracks of `header`.

    Among recorded people the interval is by blocks of time, and there is none if an episode does
    not say when it began. A recording does not hold the tracks' length, so the span of the
    episodes' moments stands for it.
    """
    share = len(failed) / len(episodes)
    if not share_tracks(header):
        return inference.rate(len(failed), len(episodes))
    moments = [episode.moment for episode in episodes if episode.moment is not None]
    if len(moments) < len(episodes):
        return Estimate(share)
    first, frames = min(moments), max(moments) - min(moments) + 1
    failing = set(map(id, failed))
    # The method is for a rare outcome, so where most fail it is given those that do not.
    rare = [episode for episode in episodes if (id(episode) in failing) == (share <= 0.5)]
    step, tick = _between_frames(header, episodes), chair_of(header.room).step_seconds
    lasted = [round((len(episode.steps) - 1) * tick / step) for episode in rare]
    ends = [((e.moment or 0) - first + own) % frames for e, own in zip(rare, lasted, strict=True)]
    low, high = crash_interval(np.array(ends, dtype=np.int64), len(episodes), frames, step)
    return Estimate(share, low, high) if share <= 0.5 else Estimate(share, 1 - high, 1 - low)


def _between_frames(header: Header, episodes: Sequence[Episode]) -> float:
    """In seconds. The powered chair sights people at the rate of their tracks."""
    sightings = max(episodes, key=lambda episode: len(episode.steps)).columns.sightings
    if sightings is None or len(sightings.times) < 3:
        return header.room.scale.step
    return float(np.median(np.diff(sightings.times)))

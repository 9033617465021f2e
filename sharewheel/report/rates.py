"""A rate of failures with its interval, which allows for episodes that meet the same people."""

from collections.abc import Sequence

import numpy as np

from driving.recording import Episode, Header
from learning.forecast.intervals import crash_interval
from sharewheel.report import inference
from sharewheel.report.inference import Estimate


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
    step, share = header.room.scale.step, len(failed) / len(episodes)
    if not share_tracks(header):
        return inference.rate(len(failed), len(episodes))
    moments = [episode.moment for episode in episodes if episode.moment is not None]
    if len(moments) < len(episodes):
        return Estimate(share)
    first, frames = min(moments), max(moments) - min(moments) + 1
    failing = set(map(id, failed))
    # The method is for a rare outcome, so where most fail it is given those that do not.
    rare = [episode for episode in episodes if (id(episode) in failing) == (share <= 0.5)]
    ends = [((episode.moment or 0) - first + len(episode.steps) - 1) % frames for episode in rare]
    low, high = crash_interval(np.array(ends, dtype=np.int64), len(episodes), frames, step)
    return Estimate(share, low, high) if share <= 0.5 else Estimate(share, 1 - high, 1 - low)

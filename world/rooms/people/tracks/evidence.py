"""Keeping the tracks that teach a guard apart from those that it is driven among.

Shared moments are recognised by the same people walking at the same times, or by equal positions on
any clock. A copy whose clock and rate were both changed is not recognised.
"""

import math
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from world.arrays import Ints, Mask
from world.errors import InputError
from world.rooms.people.frames import Frames

_SAMPLES = 100  # moments at which two recordings are compared
_SAME_SPOT = 0.15  # metres
_MOVED = 0.3  # metres in a few frames; those who sit may be there on any day
_FEW_FRAMES = 5
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], dtype=np.uint64)


def halves(frames: Frames, path: Path) -> tuple[Frames, Frames]:
    """The first half, which teaches, and the second, which is driven."""
    if len(frames) < 4:
        mend = "Record for longer, or give other tracks as evidence."
        raise InputError(f"the tracks last {len(frames) - 1} steps, too few to halve. {mend}", path)
    return frames.part(0, len(frames) // 2), frames.part(len(frames) // 2, len(frames))


def unseen_part(tracks: Frames, evidence: Frames, path: Path, notes: list[str]) -> Frames:
    """The `tracks` of the file at `path`, without the moments that the evidence has too."""
    shared = _same_moments(tracks, evidence) | _same_frames(tracks, evidence)
    shared |= np.array_equal(tracks.position, evidence.position) and np.array_equal(
        np.asarray(tracks.times), np.asarray(evidence.times)
    )
    if not shared.any():
        return tracks
    rest = None if shared.all() else tracks.without(shared)
    if rest is None or len(rest) < max(2, 0.02 * len(tracks)):
        raise InputError(
            "these tracks are also the evidence, and a guard must not be tested on what taught it. "
            "Use tracks of another time. Or give no evidence: then the first half of the room's "
            "tracks teaches, and the second is driven.",
            path,
        )
    notes.append(f"{path.name}: {shared.mean():.0%} of it is also evidence, and is not driven.")
    return rest


def _same_moments(tracks: Frames, evidence: Frames) -> Mask:
    """The frames at times that both have, if the same people are walking there.

    Equal times alone prove nothing, as many recordings count from 0.
    """
    ours, theirs = (np.asarray(frames.times).round(4) for frames in (tracks, evidence))
    _, here, there = np.intersect1d(ours, theirs, return_indices=True)
    shared = np.zeros(len(tracks), dtype=bool)
    shared[here] = _has_walkers_of(tracks, here, evidence, there) or _has_walkers_of(
        evidence, there, tracks, here
    )
    return shared


def _has_walkers_of(whole: Frames, here: Ints, part: Frames, there: Ints) -> bool:
    """Whether most who walk in the frames `there` of one are in the frames `here` of the other."""
    found: list[bool] = []
    every = max(1, len(here) // _SAMPLES)
    for own, other in zip(here[::every].tolist(), there[::every].tolist(), strict=True):
        now, crowd = part.people(other), whole.people(own)
        earlier = part.people(max(other - _FEW_FRAMES, 0))
        later = part.people(min(other + _FEW_FRAMES, len(part) - 1))
        near = [*earlier.items(), *later.items()]
        sitting = {name for name, at in near if name in now and math.dist(at, now[name]) < _MOVED}
        if walkers := [at for name, at in now.items() if name not in sitting]:
            found.extend(KDTree(crowd.positions).query(walkers)[0] < _SAME_SPOT)
    return 2 * sum(found) > len(found)


def _same_frames(tracks: Frames, evidence: Frames) -> Mask:
    """The frames of each long run that is in both to the millimetre, on whatever clock."""
    ours, theirs = _digests(tracks), _digests(evidence)
    changes = theirs[theirs != np.roll(theirs, 1)]
    if len(np.unique(changes)) < 0.7 * len(changes):  # scripted walks, which repeat by themselves
        return np.zeros(len(tracks), dtype=bool)
    is_known = np.isin(ours, theirs)
    # Where nobody is there, or nobody moves, frames are alike by chance.
    is_telling = is_known & (ours != 0) & (ours != np.roll(ours, 1))
    run = np.cumsum(~is_known)
    return is_known & (np.bincount(run, is_telling)[run] >= min(_FEW_FRAMES, len(tracks)))


def _digests(frames: Frames) -> np.ndarray:
    """A number for each frame, which depends only on its positions, in any order."""
    mixed = np.rint(frames.position * 1000).astype(np.int64).view(np.uint64) @ _MIXERS
    mixed *= mixed >> np.uint64(29)
    return np.diff(np.append(np.uint64(0), np.cumsum(mixed))[frames.starts])

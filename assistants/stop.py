"""Keep a distance from each person's steady walk, and else brake.

The chair's *plan* is the stick for as long as a command lasts, and then braking. It brakes now if
that plan takes it toward someone, and within the distance of where they would be by then if they
kept their velocity. Nor does it set off while someone walks right by, as they may be touching it.
It does not see walls.

The distance may be set by split conformal prediction. The steady walk has nothing to fit, so all of
the room's evidence calibrates it. That covers one person at one moment, and not a round: it
promises nothing.
"""

import math

import numpy as np

from assistants.forecast.forecast import BLANK
from assistants.forecast.walkers import WALKER, follow
from assistants.inferring import number_option
from assistants.stick.causes import NO_CAUSE
from assistants.stick.plans import in_the_way
from assistants.stick.slowing import Slowing
from assistants.stick.watch import Outlook, gap_to, steady_walk
from world.arrays import Floats, Ints
from world.chairs.motion import motion_in
from world.errors import InputError
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.rooms.chair_figures import Dynamics
from world.rooms.movers.kinds import movers_of
from world.rooms.movers.paths import Paths
from world.rooms.movers.stepping import Rates
from world.rooms.room import Room

_CALIBRATION_STEPS = 2000  # of movers that are not recorded
_CRAWL = 0.3  # m/s
_RIGHT_BY = 0.8  # m from the chair's body to someone's centre


class Stop(Slowing):
    """The assistant `stop`.

    Parameters
    ----------
    distance : the metres to keep between the chair's body and someone's
    coverage : if no distance is given, the share of the steady walk's errors that it covers

    Examples
    --------
    >>> stop = sharewheel.assistant("stop", "ward", distance=0.5)
    >>> stop.begin().decide("3,1|4,1", "right").command
    'wait'
    """

    kind = "stop"

    def __init__(self, room: Room, distance: float | None = None, coverage: float = 0.9):
        if distance is None:
            distance = conformal_distance(room, number_option("coverage", coverage, 0, 1))
        super().__init__(room, distance=(metres := number_option("distance", distance, 0, 100)))
        self._setting = self.chair, self.committed, metres + room.movers.radius
        self._find_shares = with_fixed_types(_find_shares)

    def find_shares(self, outlook: Outlook, sticks: Floats, shares: Floats, causes: Ints) -> None:
        self._find_shares(*self._setting, outlook, sticks, shares, causes)


def conformal_distance(room: Room, coverage: float) -> float:
    """The error of the steady walk that this share stays within, by the end of the longest plan."""
    if room.movers.has_model and not room.vacuum:
        return 0.0
    movers = movers_of(room)
    paths = Paths.of(room, movers.sighted_evidence(_CALIBRATION_STEPS), movers.evidence_step)
    walkers, earlier = np.zeros(len(paths.person), WALKER), paths.earlier.copy()
    for first, last in zip(paths.starts[:-1].tolist(), paths.starts[1:].tolist(), strict=True):
        rows = slice(first, last)
        follow(BLANK, walkers, earlier[rows], paths.position[rows], paths.step, walkers[rows])
    if room.chair:  # so many sightings ahead
        ahead = 1 + round(room.chair.stopping_seconds / paths.step)
    else:
        ahead = max(1, round(Rates(room.scale.step, paths.step).foresight / paths.step))
    later = np.arange(len(walkers))
    for _ in range(ahead):
        later = np.where(later < 0, -1, paths.onward[later])
    foreseen = np.column_stack(steady_walk(walkers.view(np.recarray), ahead * paths.step))
    errors = np.sort(np.hypot(*(foreseen - paths.position[later]).T)[later >= 0])
    if (rank := math.ceil((len(errors) + 1) * coverage)) > len(errors):
        mend = "Lower it, or give a distance."
        raise InputError(
            f"{room.name} has too little evidence for a coverage of {coverage}. {mend}"
        )
    return math.ceil(1000 * errors[max(rank - 1, 0)]) / 1000


@exact_kernel
def _find_shares(
    chair: Dynamics, committed: int, keep: float,
    outlook: Outlook, sticks: Floats, shares: Floats, causes: Ints,
) -> None:  # fmt: skip
    for k in range(len(sticks)):
        if outlook.live[k] and (sticks[k, 0] or sticks[k, 1]):
            causes[k] = in_the_way(
                None, chair, outlook, k, sticks[k, 0], sticks[k, 1], committed, keep
            )
            if causes[k] == NO_CAUSE:
                causes[k] = _brushing_past(chair, outlook, k)
            shares[k] = causes[k] == NO_CAUSE


@exact_part
def _brushing_past(chair: Dynamics, outlook: Outlook, k: int) -> int:
    """Who is walking right by a chair that has all but stopped, if anyone is."""
    now = motion_in(outlook.motions, k)
    for row in range(outlook.seen[k].people if abs(now.speed) < _CRAWL else 0):
        walker = outlook.walkers[k, row]
        x, y = steady_walk(walker, outlook.seen[k].seen_ago)
        if walker.speed > _CRAWL and gap_to(chair, now, x, y) < _RIGHT_BY:
            return row
    return NO_CAUSE

"""How the hunter and the lurker pick their prey, on either chair. They see what the guard sees.

The lurker knows the place. In tracks that the forecast was not fitted to, they have found where
people most often do what it holds unlikely. Such an *ambush* is a row of six numbers: the position
and velocity of someone who is about to stray, and where that person will be a moment later.
"""

from typing import NamedTuple

import numpy as np

from assistants.forecast.forecast import Forecast
from assistants.forecast.walkers import Walkers
from learning.forecast.strays import Watched, chances_of, moves_in
from world.arrays import Floats, Ints
from world.machine.compiled import bare_kernel

_AMBUSHES = 6
_UNLIKELY = 0.01  # the chance under which a stray is an error of the forecast
_MOST_ERRORS = 400  # that are compared with each other
_ALIKE = 0.8  # m. Velocities count as the way of one second
_NEAREST_POST, _FARTHEST_POST = 0.9, 2.0  # m beyond where the prey will be
_STRIKE_SECONDS = 1.5


def ambushes_in(forecast: Forecast, seen: Watched, horizon: float) -> Floats:
    """The few places where the forecast errs low most often; failing that, where it errs most."""
    moves = moves_in(seen, horizon)
    chances = chances_of(forecast, seen, moves).min(axis=0)
    worst = np.argsort(chances)[: np.clip(np.sum(chances < _UNLIKELY), _AMBUSHES, _MOST_ERRORS)]
    own, moves = seen.walkers[moves.rows[worst]], moves.of(worst)
    gone = (moves.ahead[-1] + 1j * moves.left[-1]) * (own.cos + 1j * own.sin) * horizon
    errors = np.column_stack([own.x, own.y, own.vx, own.vy, own.x + gone.real, own.y + gone.imag])
    alike = np.linalg.norm(errors[:, None] - errors, axis=2) < 2 * _ALIKE
    weights, picked = -np.log(chances[worst] + 1e-6), list[int]()
    while len(picked) < _AMBUSHES and weights.any():
        picked.append(int(np.argmax((alike * weights).sum(axis=1) * (weights > 0))))
        weights[alike[picked[-1]]] = 0
    return errors[picked] if picked else np.zeros((1, 6))


class InSight(NamedTuple):
    """Each of n rounds sees the walkers from its row in `low` up to its row in `high`."""

    walkers: Walkers
    low: Ints
    high: Ints

    def most_like(self, wanted: Floats, velocity_counts: float) -> tuple[Ints, Floats]:
        """For each round's x, y, vx and vy, the row of the likest walker or -1, and how unlike."""
        rows, apart = np.empty(len(wanted), np.intp), np.empty(len(wanted))
        low, high = np.ascontiguousarray(self.low), np.ascontiguousarray(self.high)
        _most_like(
            self.walkers, low, high, np.ascontiguousarray(wanted), velocity_counts, rows, apart
        )
        return rows, apart

    def prey(self, at: Floats, seconds: Floats | float) -> Floats:
        """Where the person nearest to each of (n, 2) points is expected in so many seconds."""
        rows = self.most_like(np.column_stack([at, at]), 0.0)[0]
        seconds = np.broadcast_to(seconds, len(at))[rows >= 0]
        own, aims = self.walkers[rows[rows >= 0]], at.copy()
        aims[rows >= 0] = np.column_stack([own[x] + seconds * own[f"v{x}"] for x in "xy"])
        return aims


@bare_kernel
def _most_like(
    walkers: Walkers,
    low: Ints,
    high: Ints,
    wanted: Floats,
    counts: float,
    rows: Ints,
    apart: Floats,
) -> None:
    for n in range(len(wanted)):
        rows[n], least = -1, 1e300
        for row in range(low[n], high[n]):
            one = walkers[row]
            squared = (one.x - wanted[n, 0]) ** 2 + (one.y - wanted[n, 1]) ** 2
            squared += counts * ((one.vx - wanted[n, 2]) ** 2 + (one.vy - wanted[n, 3]) ** 2)
            if squared < least:
                rows[n], least = row, squared
        apart[n] = least**0.5


class Lurkers:
    """One for each of some rounds. Each waits at a *post*, on the side to which the prey strays."""

    def __init__(self, ambushes: Floats, rounds: int, horizon: float, rng: np.random.Generator):
        own = ambushes[rng.geometric(0.4, rounds) % len(ambushes) - 1]  # the best are taken most
        self._signs, self.strikes = own[:, :4], own[:, 4:]
        stray = self.strikes - own[:, :2] - horizon * own[:, 2:4]
        stray /= np.linalg.norm(stray, axis=1, keepdims=True) + 1e-9
        self.posts = self.strikes + stray * rng.uniform(_NEAREST_POST, _FARTHEST_POST, (rounds, 1))
        self._until = np.full(rounds, -1.0)

    def striking(self, live: Ints, seen: InSight, now: float) -> np.ndarray:
        """Which of the `live` rounds' lurkers go for their prey, so many seconds into the round."""
        is_sprung = seen.most_like(self._signs[live], 1.0)[1] < _ALIKE
        self._until[live[is_sprung]] = now + _STRIKE_SECONDS
        return self._until[live] > now

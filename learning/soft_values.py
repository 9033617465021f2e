"""Maximum causal entropy planning in the room as a person imagines it.

With weights θ and foresight γ:  Q = θ·f + γ·P·V,  V = log Σ exp Q,  π = exp(Q − V).

The imagined room differs from the real one in three ways. A crash costs its weight but does not
end the episode, or it would look like a way to stop paying for steps. The vacuums move a quarter
each way, as the person does not know their odds. And the person plans around one vacuum at a
time: Q is that of the empty room plus what each vacuum alone would change. That is exact up to
one vacuum, and costs a sum over vacuums instead of a product.

With π₀ the plan in the empty room and g one vacuum's features, it changes Q by θ·g + γ·P·W, where
W = log Σ π₀·exp(θ·g + γ·P·W). That is a soft Bellman equation too. W fades with distance, so on
a floor it is solved only within sight of the zone, and only for the vacuums that are met.

People follow no file, so nobody plans for them: they sway the present key alone.
"""

from typing import NamedTuple

import numpy as np

from learning import features
from learning.imagined_room import ImaginedRoom
from learning.itinerary import itinerary_to
from learning.sight import StateBatch, sight_of
from world.arrays import Floats, Ints
from world.rooms.room import Room
from world.rooms.states import RoomStates

_KEPT_NUMBERS = 10_000_000  # of derivatives, kept to start the next solve from


def odds(q: Floats) -> Floats:
    """π = exp(Q − V), with actions first. SciPy's softmax would slow every command's start."""
    weights = np.exp(q - q.max(axis=0))
    return weights / weights.sum(axis=0)


def log_odds(q: Floats) -> Floats:
    below = q - q.max(axis=0)
    return below - np.log(np.exp(below).sum(axis=0))


class _Change(NamedTuple):
    """What one vacuum does to Q in its window. Both are (A, n, N)."""

    q: Floats
    ahead: Floats  # P·W


class SoftPlanner:
    """A person's plans in one room: for the empty room, and for each vacuum alone.

    They lead to the exit named `goal`, or with None to the nearest. Call `plan` before asking.
    """

    def __init__(self, room: Room, momentum: bool, goal: str | None = None):
        self._space, self.sight = RoomStates(room, momentum), sight_of(room)
        self._rules = self._space.rules
        self._itinerary = itinerary_to(room, goal)
        self._of_poses = features.of_poses(self._rules, self._itinerary, momentum)
        self._rooms: dict[int | None, ImaginedRoom] = {}

    def plan(self, weights: Floats, foresight: float) -> None:
        """Plan for a weight for each of `features.NAMES`. A vacuum's part waits until it is met."""
        self._foresight, self._changes = foresight, dict[int, _Change]()
        self._tolerance = 1e-10 * max(1.0, float(np.abs(weights).max()))
        self._of_vacuum = np.append(weights[features.OF_VACUUM], 0.0)
        self._of_person = np.append(weights[features.OF_PERSON], 0.0)
        q = self._weighted(weights * features.PLANNED)
        if foresight:
            self._ahead = self._room(None).solve(q[..., None], foresight, self._tolerance)[..., 0]
            q += foresight * self._ahead[:, None]
            self._logs = log_odds(q)  # log π₀, (A, memories, cells)
        q += self._weighted(weights * ~features.PLANNED)
        self.empty_q = q.reshape(len(q), -1)  # (A, poses)

    @property
    def minds_vacuums(self) -> bool:
        return bool(self._rules.zones and self._of_vacuum.any())

    @property
    def minds_people(self) -> bool:
        return bool(self._of_person.any()) and not self._rules.room.movers.has_model

    def mean_progress(self) -> float:
        """The steps that a key saves with nothing about, on average over the floor."""
        progress = self._itinerary.progress[: len(self.empty_q), None].clip(-1, 1)
        keys = odds(self.empty_q).reshape(len(progress), self._space.memories, -1)
        to_go = self._itinerary.distance
        on_the_way = (to_go > 0) & (to_go < len(to_go))
        return float((keys * progress).sum(axis=0)[:, on_the_way].mean())

    def q(self, batch: StateBatch) -> Floats:
        """Each key's Q in each state, (A, K)."""
        q = self.empty_q[:, batch.poses]
        if batch.people is not None:
            q += self._of_person[batch.people]
        if not (len(batch.rows) and self.minds_vacuums):
            return q
        if not self._foresight:
            cells = batch.poses[batch.rows] % len(self._rules.floor)
            sway = self._of_vacuum[features.of_vacuum(self._rules, cells, batch.at)]
            return q + [np.bincount(batch.rows, own, len(batch.poses)) for own in sway]
        for vacuum, rows, cells, positions in batch.by_vacuum:
            q[:, rows] += self._change(vacuum).q[:, cells, positions]
        return q

    def strategy(self) -> Floats:
        """π in every state of the real room, (A, S)."""
        width, (memories, cells, *sizes) = len(self.empty_q), self._space.shape
        q = self.empty_q.reshape(width, memories, cells, 1).copy()
        for vacuum, size in enumerate(sizes):
            change = np.zeros((width, 1, cells, 1, size))
            change[:, 0, :, 0][:, self.sight.windows[vacuum]] = self._change(vacuum).q
            q = (q[..., None] + change).reshape(width, memories, cells, -1)
        q -= q.max(axis=0)
        np.exp(q, out=q)
        q /= q.sum(axis=0)
        return q.reshape(width, -1)

    def slopes(self, columns: Ints, batch: StateBatch) -> Floats:
        """∂Q by the chosen weights and then by γ, (A, K, F + 1), for a foresight above 0.

        ∂V is the expected discounted sum of the features, and for γ, of the next values. ∂W is
        likewise that of ∂ log π₀ and the vacuum's features.
        """
        empty, policy = self._room(None), np.exp(self._logs)
        empty.require_columns(len(columns) + 1)
        parts = [self._of_poses[c] * features.PLANNED[c] for c in columns] + [self._ahead[:, None]]
        gain = np.stack([(policy * part).sum(axis=0) for part in parts], axis=-1)
        empty.total(gain[:, :, None], policy[..., None], self._foresight)

        memories, cells = np.divmod(batch.poses, len(self._rules.floor))
        slopes = self._empty_slopes(columns, memories, cells, planned=False)
        if batch.people is not None:
            is_of_person = np.append(features.OF_PERSON, -1)[:, None] == np.append(columns, -2)
            slopes += is_of_person[batch.people]
        is_of_vacuum = np.append(features.OF_VACUUM, -1)[:, None] == np.append(columns, -2)
        kept = 0
        for vacuum, rows, within, positions in batch.by_vacuum:
            room, change = self._room(vacuum), self._change(vacuum)
            nearness = self._nearness(vacuum)
            self._total_change(room, change, nearness, columns)
            own = self._foresight * room.later(within, positions)
            own += is_of_vacuum[nearness[:, within, positions]]
            own[..., -1] += change.ahead[:, within, positions]
            slopes[:, rows] += own
            kept += room.states * own.shape[-1]
            if kept > _KEPT_NUMBERS and len(self._rooms) > 2:
                room.forget_totals()
        return slopes

    def _empty_slopes(self, columns: Ints, memories: Ints, cells: Ints, planned: bool) -> Floats:
        """∂Q in the empty room, (A, K, F + 1). If only what is `planned` counts, habits do not."""
        slopes = self._foresight * self._room(None).later(cells, np.zeros_like(cells))
        for index, column in enumerate(columns):
            if features.PLANNED[column] or not planned:
                slopes[..., index] += self._of_poses[column][:, memories, cells]
        slopes[..., -1] += self._ahead[:, cells]
        return slopes

    def _total_change(
        self, room: ImaginedRoom, change: _Change, nearness: np.ndarray, columns: Ints
    ) -> None:
        """Solve for ∂W in one vacuum's room, which then holds it."""
        room.require_columns(len(columns) + 1)
        logs = self._logs[:, :, room.cells]
        memories, within = np.indices(logs.shape[1:]).reshape(2, -1)
        scores = self._empty_slopes(columns, memories, room.cells[within], planned=True)
        scores = scores.reshape(*logs.shape, -1)
        scores -= np.einsum("amc,amcf->mcf", np.exp(logs), scores)  # ∂ log π₀
        policy = odds(logs[..., None] + change.q[:, None])
        gain = policy.transpose(1, 2, 3, 0) @ scores.transpose(1, 2, 0, 3)
        for apart, index in np.argwhere(np.array(features.OF_VACUUM)[:, None] == columns):
            gain[..., index] += (policy * (nearness == apart)[:, None]).sum(axis=0)
        gain[..., -1] += (policy * change.ahead[:, None]).sum(axis=0)
        room.total(gain, policy, self._foresight)

    def _change(self, vacuum: int) -> _Change:
        if vacuum not in self._changes:
            room = self._room(vacuum) if self._foresight else None  # it may refuse, as too large
            sway = self._of_vacuum[self._nearness(vacuum)]
            ahead = np.zeros_like(sway)
            if room and self.minds_vacuums:
                reward = self._logs[:, :, room.cells, None] + sway[:, None]
                ahead = room.solve(reward, self._foresight, self._tolerance)
            self._changes[vacuum] = _Change(sway + self._foresight * ahead, ahead)
        return self._changes[vacuum]

    def _nearness(self, vacuum: int) -> np.ndarray:
        """`features.of_vacuum` for each cell of its window and each position, (A, n, N)."""
        cells, zone = self.sight.windows[vacuum], self._rules.zones[vacuum]
        return features.of_vacuum(self._rules, cells[:, None], zone.cells)

    def _room(self, vacuum: int | None) -> ImaginedRoom:
        """The room with that vacuum alone, or with None the empty one."""
        if vacuum not in self._rooms:
            cells, zone = np.arange(len(self._rules.floor)), None
            if vacuum is not None:
                cells, zone = self.sight.windows[vacuum], self._rules.zones[vacuum]
            self._rooms[vacuum] = ImaginedRoom(self._space, self._itinerary, cells, zone)
        return self._rooms[vacuum]

    def _weighted(self, weights: Floats) -> Floats:
        total = np.zeros(self._of_poses[0].shape)
        for column in np.flatnonzero(weights):
            total += weights[column] * self._of_poses[column]
        return total

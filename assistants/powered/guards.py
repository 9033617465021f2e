"""The guard at work in n rounds at once. A live episode is one such round."""

import copy
from collections.abc import Sequence

import numpy as np

from assistants.forecast.forecast import BLANK, Forecast
from assistants.forecast.walkers import WALKER, Walkers, follow
from assistants.powered.choice import COMMANDS, Desk, Setting, guard_all
from assistants.powered.ledger import ACCOUNT, BY_HAZARD, BY_WALL, NO_CAUSE
from assistants.powered.plans import plan_rows
from assistants.powered.risk import Nearby
from assistants.powered.tuning import USUAL_TUNING, Tuning
from world.arrays import Floats, Ints, Mask
from world.chairs.fleet import Fleet
from world.chairs.terrain import figures_in, terrain_of
from world.chairs.ways import way_to
from world.machine.compiled import exact_kernel, with_fixed_types
from world.rooms.room import Room

_FIXED_CAUSES = {NO_CAUSE: None, BY_WALL: "wall", BY_HAZARD: "hazard"}


class Guards:
    """What the guard keeps of each round, in arrays with a row for each.

    Attributes
    ----------
    accounts : (n,) of `ledger.ACCOUNT`
    walkers : (n, at least the most people). Round k has the first `accounts["people"][k]`
    pending : (n, the longer lag, 2), the commands that may be on their way
    """

    def __init__(
        self, room: Room, forecast: Forecast, allowance: float, rounds: int, tuning: Tuning
    ):
        chair, tuning = figures_in(room).dynamics, Tuning(*map(float, tuning))
        other = chair._replace(lag=figures_in(room).other_lag)
        self.setting = Setting(terrain_of(room), chair, other, way_to(room), forecast, tuning)
        self.accounts = np.zeros(rounds, ACCOUNT)
        self.pending = np.zeros((rounds, max(chair.lag, other.lag), 2))
        self.walkers = np.zeros((rounds, 0), WALKER)
        self._allowance, self._guard_all = allowance, with_fixed_types(guard_all)
        self._rows = plan_rows(figures_in(room))
        self._furnish(0)
        self.restart(slice(None))

    def __deepcopy__(self, _: dict) -> "Guards":
        twin = copy.copy(self)  # the setting never changes, and may be large
        twin.accounts, twin.pending = self.accounts.copy(), self.pending.copy()
        twin.walkers = self.walkers.copy()
        twin._furnish(self.walkers.shape[1])
        return twin

    def restart(self, k: int | slice, rng: np.random.Generator | None = None) -> None:
        self.accounts[k] = 0
        self.accounts["allowance"][k], self.accounts["cause"][k] = self._allowance, NO_CAUSE
        self.pending[k] = 0.0

    def make_room_for(self, people: int) -> None:
        """Let each round hold so many people."""
        if people > self.walkers.shape[1]:
            before, self.walkers = self.walkers, np.zeros((len(self.walkers), 2 * people), WALKER)
            self.walkers[:, : before.shape[1]] = before
            self._furnish(2 * people)

    def decide(self, motions: Floats, live: Mask, sticks: Floats) -> Floats:
        """The commands, (n, 2), for chairs in `motions`, (n, 5). They are taken as sent."""
        commands = np.array(sticks, np.float64, order="C").reshape(len(live), 2)
        kept = self.accounts, self.walkers, self.pending
        self._guard_all(self.setting, self.desk, *kept, motions, live, commands)
        return commands

    def _furnish(self, people: int) -> None:
        plan, other_plan = np.zeros((2, self._rows, 5))
        nearby = Nearby.empty(people, self._rows)
        self.desk = Desk(plan, other_plan, np.zeros((COMMANDS, 5)), nearby, *np.zeros((2, people)))
        self._scratch = np.zeros(people, WALKER), np.zeros(people, np.intp), np.zeros((people, 2))


class FleetGuard(Guards):
    """The guard of each chair of a fleet. Call it once a tick, with the sticks."""

    def __init__(
        self, fleet: Fleet, forecast: Forecast, allowance: float, tuning: Tuning = USUAL_TUNING
    ):
        super().__init__(fleet.room, forecast, allowance, len(fleet), tuning)
        self._fleet, self._watch = fleet, with_fixed_types(_watch)

    def __call__(self, sticks: Floats) -> Floats:
        fleet = self._fleet
        self.make_room_for(fleet.others.shape[1] // 2)
        seen = fleet.clocks, fleet.others, fleet.sighting_step
        self._watch(self.setting.forecast, self.accounts, self.walkers, *seen, self._scratch)
        return self.decide(fleet.motions, fleet.live, sticks)

    @property
    def notes(self) -> dict[str, np.ndarray]:
        """What to record of the last tick. A cause is a number for `cause_in_words`."""
        names = ("cause",) if self.setting.forecast is BLANK else ("cause", "risk", "allowance")
        return {name: self.accounts[name] for name in names}


def cause_in_words(room: Room, cause: int, ids: Sequence[str]) -> str | None:
    """The cause in an account, given the ids of the sighting that the guard was looking at."""
    if cause < 0:
        return _FIXED_CAUSES[cause]
    return f"vacuum:{cause}" if room.vacuum else f"person:{ids[cause]}"


@exact_kernel
def _watch(
    forecast: Forecast,
    accounts: np.ndarray,
    walkers: Walkers,
    clocks: np.ndarray,
    others: np.ndarray,
    step: float,
    scratch: tuple[Walkers, Ints, Floats],
) -> None:
    """Take in each round's latest sighting, and nothing else of its movers."""
    before, earlier, positions = scratch
    for k in range(len(accounts)):
        account, clock = accounts[k], clocks[k]
        account.seen_ago = clock.seen_ago
        if account.sightings == clock.sightings:
            continue
        for row in range(account.people):
            before[row] = walkers[k, row]
        for row in range(clock.count):
            one = others[k, row]
            earlier[row], positions[row, 0], positions[row, 1] = one.earlier, one.seen_x, one.seen_y
        seconds = step * (clock.sightings - account.sightings)
        seen = positions[: clock.count]
        follow(forecast, before[: account.people], earlier, seen, seconds, walkers[k])
        account.people, account.sightings = clock.count, clock.sightings

"""The guard at work in n rounds at once. A live episode is one such round."""

import copy

import numpy as np

from assistants.forecast.forecast import BLANK, Forecast
from assistants.forecast.walkers import WALKER
from assistants.powered.choice import COMMANDS, Desk, Setting, guard_all
from assistants.powered.detour_costs import Expected
from assistants.powered.ledger import ACCOUNT
from assistants.powered.plans import plan_rows
from assistants.powered.risk import Nearby
from assistants.powered.tuning import USUAL_TUNING, Tuning
from assistants.stick.causes import NO_CAUSE
from assistants.stick.watch import FleetWatch, Outlook
from world.arrays import Floats
from world.chairs.fleet import Fleet
from world.chairs.terrain import figures_in, terrain_of
from world.chairs.ways import way_to
from world.machine.compiled import with_fixed_types
from world.rooms.room import Room


class Guards:
    """What the guard keeps of each round, in arrays with a row for each.

    Attributes
    ----------
    accounts : (n,) of `ledger.ACCOUNT`
    walkers : those of the last `Outlook`. Round k has the first `accounts["people"][k]`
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
        self._open(slice(None))

    def __deepcopy__(self, _: dict) -> "Guards":
        twin = copy.copy(self)  # the setting never changes, and may be large
        twin.accounts, twin.pending = self.accounts.copy(), self.pending.copy()
        twin._furnish(0)
        return twin

    def _open(self, k: int | slice) -> None:
        self.accounts[k] = 0
        self.accounts["allowance"][k], self.accounts["cause"][k] = self._allowance, NO_CAUSE
        self.accounts["first_allowance"][k] = self._allowance
        self.accounts["detour_for"][k], self.accounts["choice_age"][k] = NO_CAUSE, np.inf
        self.pending[k] = 0.0

    def decide(self, outlook: Outlook, sticks: Floats) -> Floats:
        """The commands for some sticks, both (n, 2). They are taken as sent."""
        commands = np.array(sticks, np.float64, order="C").reshape(len(self.accounts), 2)
        self.walkers, accounts = outlook.walkers, self.accounts
        for name in ("sightings", "people", "seen_ago"):
            accounts[name] = outlook.seen[name]
        if self.walkers.shape[1] > len(self.desk.braking):
            self._furnish(2 * self.walkers.shape[1])
        kept = accounts, self.walkers, self.pending
        self._guard_all(self.setting, self.desk, *kept, outlook.motions, outlook.live, commands)
        return commands

    def _furnish(self, people: int) -> None:
        plan, other_plan = np.zeros((2, self._rows, 5))
        tested, risks = np.zeros((COMMANDS, 5)), np.zeros((2, people))
        nearby, expected = Nearby.empty(people, self._rows), Expected.empty(people)
        self.desk = Desk(plan, other_plan, tested, nearby, risks[0], risks[1], expected)


class FleetGuard(Guards):
    """The guard of each chair of a fleet. Call it once a tick, with the sticks."""

    def __init__(
        self, fleet: Fleet, forecast: Forecast, allowance: float, tuning: Tuning = USUAL_TUNING
    ):
        super().__init__(fleet.room, forecast, allowance, len(fleet), tuning)
        self._fleet, self._watch = fleet, FleetWatch(len(fleet))

    def restart(self, k: int, rng: np.random.Generator | None = None) -> None:
        self._open(k)
        self._watch.restart(k)

    def __call__(self, sticks: Floats) -> Floats:
        return self.decide(self._watch.look(self._fleet, self.setting.forecast), sticks)

    @property
    def notes(self) -> dict[str, np.ndarray]:
        """What to record of the last tick. A cause is a number for `cause_in_words`."""
        names = ("cause",) if self.setting.forecast is BLANK else ("cause", "risk", "allowance")
        return {name: self.accounts[name] for name in names}

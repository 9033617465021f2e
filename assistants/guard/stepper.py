"""The way into a guard's compiled step, for one episode and for many."""

import numpy as np

from assistants.belief import Belief
from assistants.guard import step
from assistants.guard.leading import ways_of
from assistants.guard.ledger import Ledger
from assistants.guard.preferences import holding_commands, override_costs, preferences_for
from assistants.guard.step import Accounts, Scratch, Tables, Turn
from assistants.guard.successors import most_successors, successors_of
from assistants.guard.terms import GuardTerms
from world.arrays import Floats, Ints
from world.errors import InputError
from world.machine.compiled import with_fixed_types
from world.models.ground import RoomGround
from world.models.nearby import Nearby

_KNOWN_STATES = 512  # whose risks are kept, for each episode that is played at once


class Stepper:
    """One guard's tables, which all its episodes share."""

    def __init__(
        self,
        terms: GuardTerms,
        nearby: Nearby,
        bound: Floats,
        plans: np.ndarray,
        ways: np.ndarray | None,
    ):
        self.terms, self.nearby, ground = terms, nearby, nearby.ground
        costs, cost_table = override_costs(ground, terms.goals)
        shape = len(cost_table), -1, nearby.count, 2 * plans.shape[-1]
        self.tables = Tables(
            successors=successors_of(nearby),
            ledger=Ledger(
                np.require(bound, float, ["C", "W"]), float(terms.safety), nearby.rounding
            ),
            wishes=preferences_for(terms.objective, terms.safety, terms.allowance, ground),
            verdict=nearby.verdict,
            memory_after=nearby.aim.after.astype(np.intp).ravel(),
            curves=np.require(plans, np.float32, ["C", "W"]).reshape(shape),
            costs=np.ascontiguousarray(costs),
            cost_table=np.ascontiguousarray(cost_table),
            ways=ways_of(ground, terms.goals, ways, terms.allowance),
            holding=holding_commands(ground, terms.objective),
        )
        self.most_successors = most_successors(self.tables.successors)
        self.arrive, self.pay = with_fixed_types(step.arrive), with_fixed_types(step.pay)
        self.reopen = with_fixed_types(step.reopen)
        self.causes: dict[tuple, str | None] = {}  # that `cause_of` has worked out
        self.belief: Belief | None = None  # as at the start, if there are plans for several exits
        if len(terms.goals) > 1 and isinstance(ground, RoomGround):
            self.belief = Belief(ground.room)
            self.planned = np.array([self.belief.names.index(goal) for goal in terms.goals])

    def __deepcopy__(self, _: dict) -> "Stepper":
        return self


class Books:
    """The accounts of some episodes under one guard, and the belief about each one's goal.

    Attributes
    ----------
    turn : the caller writes the states, keys and commands into it
    accounts : as of the last `arrive` and `pay`
    chances : (episodes, exits), each episode's belief, if the guard has plans for several exits
    """

    def __init__(self, stepper: Stepper, count: int):
        self._stepper, nearby = stepper, stepper.nearby
        ground = nearby.ground
        self.accounts: Accounts = step.open_accounts(
            count, nearby.nodes, nearby.width, len(ground.movers), len(stepper.tables.ways.worth)
        )
        self.turn: Turn = step.blank_turn(count, len(ground.movers))
        self._scratch: Scratch = step.make_scratch(
            nearby.width, stepper.most_successors, min(nearby.count, _KNOWN_STATES * count)
        )
        if stepper.belief:
            self.chances: Floats = np.tile(stepper.belief.chances, (count, 1))

    def reopen(self) -> None:
        """Begin the episodes of the `turn` anew."""
        self._stepper.reopen(self.accounts, self.turn.which)
        if belief := self._stepper.belief:
            self.chances[self.turn.which] = belief.chances

    def arrive(self) -> None:
        """See `step.arrive`."""
        self._stepper.arrive(self._stepper.tables, self.accounts, self._scratch, self.turn)

    def pay(self) -> None:
        """See `step.pay`. Only a guard with a false bound can have an answer of its own refused."""
        tables = self._stepper.tables
        given = tables.ways, tables.holding, tables.memory_after, tables.ledger.rounding
        if self._stepper.pay(self.accounts, *given, self.turn):
            raise InputError("This guard does not keep its own bound. Build it again.")

    def see_keys(self) -> None:
        """Take in every episode's key of the `turn`, as evidence of its goal."""
        if belief := self._stepper.belief:
            self.believe(belief.updated(self.chances, self.turn.spots, self.turn.keys))

    def believe(self, chances: Floats) -> None:
        """Follow the plans for the likeliest goal from now on, or for the first among equals."""
        self.chances = chances
        self.accounts.goal[:] = chances[:, self._stepper.planned].argmax(axis=1)


def supposing(
    stepper: Stepper, nodes: Ints, positions: Ints, allowance: float = 0.0, goal: int = 0
) -> Accounts:
    """The accounts on arriving in each of some states with one allowance, and with no past."""
    books = Books(stepper, len(nodes))
    paid, (memories, spots) = books.accounts.paid, np.divmod(nodes, stepper.nearby.ground.spots)
    paid["command"], paid["memory"], books.accounts.goal[:] = step.RESUMED, memories, goal
    paid["left"], paid["reserve"] = allowance, stepper.tables.wishes.reserve
    paid["led_to"], books.turn.spots[:], books.turn.positions[:] = -1, spots, positions
    books.arrive()
    return books.accounts

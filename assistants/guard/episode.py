"""One episode under a guard, by the names of states and keys."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from assistants.guard.bookkeeper import Arrival, Bookkeeper
from assistants.guard.causes import Override, facts_of
from assistants.guard.stepper import Stepper
from assistants.interface import AssistedEpisode, Display, Facts
from world.chairs.grid import key_number
from world.errors import InputError
from world.models.ground import MatrixGround, RoomGround, Situation
from world.models.nearby import OPEN
from world.rooms.rules import State

StateLike = State | str | int


class Decision(NamedTuple):
    """A guard's answer to one key.

    Attributes
    ----------
    command : the word of the command to execute
    risk : the key's: by how much it would lower the best chance, on average
    allowance : the risk that may still be taken after the command

    Examples
    --------
    >>> guard = sharewheel.guard("living-room", safety=0.9, storm=False).protocol
    >>> guard.begin().decide("3,0|7,3", "right")[:2]  # a hazard is to the right
    ('up', 1.0)
    """

    command: str
    risk: float
    allowance: float


class GuardEpisode(AssistedEpisode):
    """One episode under a guard. `Guard.begin` starts one.

    Call `decide` exactly once a step, and execute its command. To ask without a step, `preview`.

    Attributes
    ----------
    allowance : the risk that may still be taken
    covered : False once something has happened that the promise does not allow for
    verdict : 0 while the specification is open; -1 once it has failed, and 1 once it is met

    Examples
    --------
    >>> episode = sharewheel.guard("ward", safety=0.7).protocol.begin()
    >>> episode.preview("0,0|4,1", "up") == episode.decide("0,0|4,1", "up")
    True
    """

    def __init__(self, stepper: Stepper, strict: bool):
        self._stepper, self._strict, self._ground = stepper, strict, stepper.nearby.ground
        self.allowance, self.verdict = stepper.terms.allowance, OPEN
        self._keeper, self._told_goals = Bookkeeper(stepper, strict), False
        self._facts = Facts()
        self._overridden = self._led = False  # of the last step
        self._override: Override | None = None  # the last that was for a key's risk

    def decide(self, state: StateLike, key: str | int) -> Decision:
        """Take a step.

        Parameters
        ----------
        state : a `State`, or a state's name such as "0,0|4,1"
        key : a word such as "up", or its number

        Returns
        -------
        The command to execute, the key's risk, and the allowance that is left.
        """
        decision = self.decide_unpressed(state, key)
        if not self._told_goals:
            self._keeper.see_key()
        return decision

    def decide_unpressed(self, state: StateLike, key: str | int) -> Decision:
        number, arrival, decision = self._ask(state, key)
        keeper, command = self._keeper, arrival.answers[number]
        keeper.pay(arrival, number, command)
        self.allowance, self.verdict = decision.allowance, arrival.verdict
        self.covered, self._overridden = keeper.covered, command != number
        self._facts = Facts(risk=decision.risk, allowance=decision.allowance)
        self._led = self._overridden and arrival.risks[command] >= arrival.risks[number]
        if self._overridden and not self._led and isinstance(self._ground, RoomGround):
            (spot, vacuums), goal = arrival.situation, keeper.books.accounts.goal.item(0)
            self._override = Override(
                spot, vacuums, number, command, arrival.node, arrival.allowance, goal
            )
        return decision

    def preview(self, state: StateLike, key: str | int) -> Decision:
        """The decision that `decide` would give for a state and a key. It takes no step."""
        return self._ask(state, key)[2]

    def open_keys(self, state: StateLike, keys: Sequence[str]) -> tuple[bool, ...]:
        """Whether each key would be executed as it is. One that the state lacks would not."""
        spot, _ = situation = self._situation(state)
        answers, words = self._keeper.look_at(situation).answers, self._ground.commands(spot)
        kept = [word for n, word in enumerate(words) if answers[n] == n and self._offers(spot, n)]
        return tuple([key in kept for key in keys])

    def facts(self) -> Facts:
        """The last key's risk and the allowance left. An override also has its `cause`.

        If it was to lead someone round who is stuck, it has `led`, and the cause of their trouble.
        """
        if not self._overridden:
            return self._facts
        return self._facts._replace(own=facts_of(self._stepper, self._override, self._led))

    def display(self, state: StateLike) -> Display:
        return Display(allowance=self._keeper.look_at(self._situation(state)).allowance)

    @property
    def goals(self) -> dict[str, float] | None:
        """Each exit's probability of being the goal, if the guard has plans for several."""
        if not (belief := self._stepper.belief):
            return None
        return dict(zip(belief.names, self._keeper.books.chances[0].tolist(), strict=True))

    def take_goals(self, goals: Mapping[str, float]) -> None:
        """From now on, plan by the belief that is told, and not by the keys."""
        if belief := self._stepper.belief:
            self._keeper.books.believe(np.array([[goals.get(name, 0.0) for name in belief.names]]))
            self._told_goals, self._keeper.arrival = True, None

    def _situation(self, state: StateLike) -> Situation:
        """A last command at the end of a name is passed over: the episode knows it."""
        ground = self._ground
        if isinstance(ground, MatrixGround):
            return ground.situation(str(state))
        assert isinstance(ground, RoomGround)
        if not (isinstance(state, State) and len(state.vacuums) == len(ground.movers)):
            name = state.name if isinstance(state, State) else str(state)
            state = ground.rules.state_named(name, anywhere=True)
        spot = ground.spot_of(state.cell) if self._strict else ground.rules.floor.index(state.cell)
        return spot, tuple(state.vacuums)

    def _ask(self, state: StateLike, key: str | int) -> tuple[int, Arrival, Decision]:
        """Look at a state. Return the key's number, what was found there, and the answer."""
        ground, situation = self._ground, self._situation(state)
        number = key_number(key, words := ground.commands(situation[0]))
        if self._strict and ground.has_ended(situation):
            name = state.name if isinstance(state, State) else state
            raise InputError(f"The episode has ended in {name!r}. Call begin() for the next.")
        if not self._offers(situation[0], number):
            raise InputError(f"State {state!r} has no action {key!r}.")
        arrival = self._keeper.look_at(situation)
        command, risk = arrival.answers[number], min(1.0, arrival.risks[number])
        return number, arrival, Decision(words[command], risk, arrival.left_after(command))

    def _offers(self, spot: int, command: int) -> bool:
        return isinstance(self._ground, RoomGround) or bool(self._ground.landings(spot, command))

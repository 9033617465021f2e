"""Keeping the books of one episode: which states may come next, and the answers in each."""

from typing import NamedTuple

from assistants.guard.last_resort import dangers, nearest_positions, safest_instead
from assistants.guard.step import RESUMED
from assistants.guard.stepper import Books, Stepper
from world.errors import InputError, log
from world.models.ground import RoomGround, Situation
from world.models.nearby import OPEN

_GO_ON = "To go on without the promise, use begin(strict=False)."


class Arrival(NamedTuple):
    """A state that has been asked about, and what the compiled step made of it."""

    situation: Situation
    foreseen: bool  # whether it could follow the last command
    node: int | None  # None where the guard's tables tell nothing
    verdict: int
    allowance: float
    risks: list[float]
    answers: list[int]

    def left_after(self, command: int) -> float:
        return max(0.0, self.allowance - self.risks[command])


class Bookkeeper:
    """Checks that each state can follow the last, and passes it on to the compiled step.

    Attributes
    ----------
    books : the episode's account
    arrival : the state that was last looked at, until it is paid for
    covered : whether the promise still covers the episode
    """

    def __init__(self, stepper: Stepper, strict: bool):
        self._stepper, self._strict, self._ground = stepper, strict, stepper.nearby.ground
        self.books, self.covered = Books(stepper, 1), True
        self.arrival: Arrival | None = None
        self._last: tuple[Situation, int] | None = None  # the last step's state and command
        self._memory, self._verdict, self._left = 0, OPEN, stepper.terms.allowance

    def pay(self, arrival: Arrival, key: int, command: int) -> None:
        """Take the step from the state that was last looked at."""
        accounts, turn = self.books.accounts, self.books.turn
        turn.spots[0], turn.keys[0], turn.commands[0] = arrival.situation[0], key, command
        if arrival.node is not None and (arrival.foreseen or command == accounts.answers[0, key]):
            self.books.pay()
            self._memory = accounts.paid["memory"].item(0)
        if not arrival.foreseen:
            self.covered, self._last = False, None
            self._forget_command()
        else:
            if self.covered and self._last is None and arrival.allowance == 0:
                self._judge_start(arrival)
            self._last = arrival.situation, command
        self._verdict, self._left, self.arrival = arrival.verdict, arrival.left_after(command), None

    def see_key(self) -> None:
        """Take the last step's key as evidence of the person's goal."""
        if self.books.turn.spots.item(0) >= 0:
            self.books.see_keys()

    def _forget_command(self) -> None:
        """Let any state come next, with the allowance that was left."""
        commands = self.books.accounts.paid["command"]
        commands[commands >= 0] = RESUMED

    def _judge_start(self, arrival: Arrival) -> None:
        assert arrival.node is not None
        state = self._stepper.nearby.index(arrival.node, arrival.situation[1])
        if self._stepper.tables.ledger.bound[state] < self._stepper.terms.safety:
            log.warning("The guard cannot keep its promise from where this episode begins.")
            self.covered = False

    def look_at(self, situation: Situation) -> Arrival:
        """Work out the answers in a state. Nothing that a later step reads is changed."""
        if self.arrival is None or self.arrival.situation != situation:
            if self._verdict != OPEN:
                self.arrival = self._keeping_keys(situation, foreseen=True)
            elif not (surprise := self._surprise(situation)):
                self.arrival = self._by_tables(situation, self._ground.positions(situation[1]))
            elif self._strict:
                raise InputError(f"{surprise} {_GO_ON}")
            else:
                self.arrival = self._unforeseen(situation)
        return self.arrival

    def _surprise(self, situation: Situation) -> str | None:
        """Why the promise does not cover coming to a state, or None if it does."""
        ground, (spot, vacuums) = self._ground, situation
        if spot < 0 or (not self._strict and ground.has_ended(situation)):
            return "No episode goes on from there."
        if self._last and (fault := ground.surprise(*self._last, situation)):
            return ground.misplaced(vacuums) or f"That state cannot follow the last step. {fault}"
        if not self._knows(spot):
            return (
                f"This guard knows nothing of {ground.spot_name(spot)}, as no episode can get "
                "there from the start. Build one for a room or model that starts there."
            )
        return None if self._last else ground.misplaced(vacuums)

    def _knows(self, spot: int) -> bool:
        return bool(self._stepper.nearby.live.item(self._memory * self._ground.spots + spot))

    def _by_tables(self, situation: Situation, positions: list[int]) -> Arrival:
        self.books.turn.spots[0], self.books.turn.positions[0] = situation[0], positions
        self.books.arrive()
        accounts = self.books.accounts
        node, verdict, allowance = accounts.now.item(0)[:3]
        risks, answers = accounts.risks[0].tolist(), accounts.answers[0].tolist()
        return Arrival(situation, True, node, verdict, allowance, risks, answers)

    def _keeping_keys(self, situation: Situation, foreseen: bool) -> Arrival:
        keys = list(range(self._ground.width))
        risks = [0.0] * len(keys)
        return Arrival(situation, foreseen, None, self._verdict, self._left, risks, keys)

    def _unforeseen(self, situation: Situation) -> Arrival:
        """The safest answers that can be given in a state that the promise does not cover.

        The tables answer where they know the wheelchair's cell, with each vacuum at the nearest
        position that they know. Whatever they cannot see is looked at for one step.
        """
        ground, (spot, vacuums) = self._ground, situation
        arrival = self._keeping_keys(situation, foreseen=False)
        if spot >= 0 and self._knows(spot) and not ground.has_ended(situation):
            paid = self.books.accounts.paid.copy()
            self._forget_command()
            known = self._by_tables(situation, nearest_positions(ground, vacuums))
            self.books.accounts.paid[:] = paid
            if not ground.misplaced(vacuums):
                return known._replace(foreseen=False)
            if known.verdict == OPEN:
                arrival = known._replace(foreseen=False)
        if spot < 0 or not isinstance(ground, RoomGround):
            return arrival
        danger = dangers(ground, spot, vacuums)
        return arrival._replace(
            risks=list(map(max, arrival.risks, (own - min(danger) for own in danger))),
            answers=[safest_instead(answer, danger) for answer in arrival.answers],
        )

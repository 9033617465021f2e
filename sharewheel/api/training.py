"""Getting a person's help ready: a guard, or the paper's protocol. Both may learn them first."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import stdev
from typing import Annotated, Literal, Self

from pydantic import Field

from assistants.human import Human, with_one_goal
from assistants.interface import Assistant
from assistants.protocol.arbitration import ArbitrationName
from assistants.stored import load_protocol, save_protocol
from assistants.trained import Offer, Offers, Rehearsal, Trained, TrainedProtocol
from learning.weighted import save_human
from sharewheel.api.background import Tell
from world.errors import InfeasibleError, InputError, NoAnswerError, SharewheelError
from world.files.documents import AS_WORD, ONE_OR_MANY, Number, Probability, Schema
from world.rooms.room import Room
from world.rooms.states import RoomStates

# The solvers are imported where they are used, as the game starts without them.

_MOMENTUM_UP_TO = 150_000  # states, so that training takes seconds
_BLENDING_UP_TO = 400_000  # states, the same
_REHEARSED_EPISODES, _REHEARSED_STEPS = 200, 12_000  # whichever is less
_ESTIMATED_FROM = 200  # episodes, for a guard's expected steps and overrides, as someone is waiting
_CRASHES_AVOIDED = 0.75  # of those that can be, by a protocol with no specification given
_SHORT_OF_BEST = 0.02  # of the chance of arriving, as the very best takes constant steering


class Blending(Schema):
    """How to learn and synthesize: a plan's [assistant] table. None is as `synthesize` likes."""

    # If there are no specifications, three in four of the avoidable crashes go.
    specs: Annotated[tuple[str, ...], ONE_OR_MANY] = ()
    blend: Annotated[Literal["risk", "max"] | Probability | None, AS_WORD] = None
    method: Annotated[Literal["auto", "exact", "lp", "nlp", "repair"], AS_WORD] = "auto"
    objective: Annotated[Literal["deviation", "overrides"] | None, AS_WORD] = None
    arbitration: Annotated[ArbitrationName | None, AS_WORD] = None
    drift: Probability | None = None
    paper: bool = False
    max_deviation: Probability = 1.0
    max_steps: Annotated[Number, Field(gt=0)] | None = None
    momentum: bool = False

    @property
    def kept_least(self) -> str:
        """The objective, which if it is left out follows from the other keys."""
        is_papers = self.paper or self.arbitration == "linear" or self.method in ("nlp", "repair")
        return self.objective or ("deviation" if is_papers else "overrides")


@dataclass(frozen=True)
class Guarding:
    """A guard to build. It is planned for the person if there are recordings of them."""

    safety: float
    momentum: bool = False

    @classmethod
    def fitting(cls, room: Room, safety: float) -> Self:
        """With momentum where that is quick."""
        return cls(safety, RoomStates(room, momentum=True).count <= _MOMENTUM_UP_TO)


def can_blend(room: Room) -> bool:
    """Whether a protocol for the room can be synthesized while someone waits."""
    return room.movers.has_model and RoomStates(room).count <= _BLENDING_UP_TO


def find_offers(room: Room, safeties: Sequence[float], tell: Tell) -> Offers:
    """The safeties that the room allows, and in place of the others the most that it does."""
    if not room.movers.has_model:
        return _offers_among_people(room, safeties, tell)
    from sharewheel.api.guarding import what_room_allows

    tell(0.3, "Looking at the room")
    allowed = what_room_allows(room, safeties)
    levels, waits = [s for s in safeties if s <= allowed.best], dict(allowed.long_waits)
    most = math.floor(100 * allowed.best) / 100
    if len(levels) < len(safeties) and most > max(levels, default=0):
        tell(0.7, "Looking at the room")
        levels.append(most)
        waits |= what_room_allows(room, [most]).long_waits
    if not levels:
        raise InfeasibleError(f"In {room.name} no driver can be kept from a crash.")
    return Offers(levels=tuple(Offer(safety=s, long_wait=waits.get(s)) for s in levels))


def _offers_among_people(room: Room, safeties: Sequence[float], tell: Tell) -> Offers:
    """Those that the evidence can confirm, or else the lowest. They are tried from the top down."""
    from sharewheel.api.guarding import guard

    untried, offers = sorted(safeties), list[Offer]()
    while untried:
        tell(1 - len(untried) / (len(safeties) + 1), "Looking at the room")
        result = guard(room, safety := untried.pop())
        if result.status == "satisfied" or not (untried or offers):
            long_wait = result.wait_to_warn_of
            offers.insert(0, Offer(safety=safety, long_wait=long_wait))
            if long_wait is None:
                break
    return Offers(levels=(*(Offer(safety=safety) for safety in untried), *offers))


def train(
    room: Room,
    recordings: Sequence[Path],
    assistant: Blending | Guarding,
    path: Path,
    tell: Tell,
) -> Trained:
    """Save the help at `path`, and beside it the human, if there are recordings to learn from."""
    human = None
    if recordings or isinstance(assistant, Blending):
        human, _ = _learn(recordings, assistant.momentum, path, tell)
    if isinstance(assistant, Guarding):
        tell(0.3, "Building the guard")
        guard, confirmed = _guard(room, human, assistant.safety)
        save_protocol(guard, path)
        return Trained(confirmed=confirmed)
    assert human
    tell(0.35, "Synthesizing the protocol")
    save_protocol(_protocol(room, with_one_goal(human, room), assistant), path)
    return Trained()


def train_human(recordings: Sequence[Path], path: Path, tell: Tell) -> Trained:
    """Only learn the person, and save the human at `path`."""
    from sharewheel.api.people import learn

    tell(0.1, "Learning the person")
    save_human(learn(recordings).human, path)
    return Trained()


def train_both(
    room: Room,
    recordings: Sequence[Path],
    guarding: Guarding,
    paths: tuple[Path, Path],
    tell: Tell,
) -> Trained:
    """Learn the person, and save a guard and a protocol for them at the two `paths`.

    The result holds simulated episodes under each, and under the guard that they had before.
    A room that is too large gets no protocol.
    """
    guard_path, protocol_path = paths
    learned, fits = _learn(recordings, guarding.momentum, guard_path, tell)
    human = with_one_goal(learned, room)
    tell(0.3, "Building the guard")
    guard, earlier = _guard(room, learned, guarding.safety)[0], _stored(room, guard_path)
    steps = guard.description.steps or 1
    episodes = min(_REHEARSED_EPISODES, 10 * math.ceil(_REHEARSED_STEPS / 10 / steps))
    tell(0.55, "Trying it out")
    alone, guarded = (_rehearse(room, human, helper, episodes) for helper in (None, guard))
    before = _rehearse(room, human, earlier, episodes) if earlier else None
    save_protocol(guard, guard_path)
    blend = None
    if can_blend(room):
        tell(0.7, "Synthesizing the protocol")
        blend = _trained_protocol(room, human, guarding.safety, protocol_path, episodes)
    goal = next(iter(learned.goals_in(room)), None)
    return Trained(alone, guarded, before, blend, goal, fits)


def _learn(
    recordings: Sequence[Path], momentum: bool, path: Path, tell: Tell
) -> tuple[Human, bool]:
    """The human, and whether it predicts its own recordings well."""
    from sharewheel.api.people import learn

    tell(0.1, "Learning the person")
    fit = learn(recordings, momentum=momentum)
    save_human(fit.human, path.with_name(f"{path.stem}-human.json"))
    return fit.human, not fit.misfits


def _stored(room: Room, path: Path) -> Assistant | None:
    with suppress(InputError):
        return load_protocol(path).for_room(room)
    return None


def _guard(room: Room, human: Human | None, safety: float) -> tuple[Assistant, bool]:
    """The guard, and whether its safety is confirmed, which among people it may not be."""
    from sharewheel.api.guarding import guard

    planned_for = with_one_goal(human, room) if human and room.movers.has_model else None
    episodes = _ESTIMATED_FROM if room.movers.has_model else None  # or they confirm the safety
    result = guard(room, safety, human=planned_for, episodes=episodes, storm=False)
    if result.protocol is None:
        raise _not_found("guard", result.status, result.notes)
    return result.protocol, result.status == "satisfied"


def _not_found(what: str, status: str, notes: Sequence[str]) -> SharewheelError:
    failure = InfeasibleError if status == "infeasible" else NoAnswerError
    return failure(f"No {what} was found. {' '.join(notes)}")


def _trained_protocol(
    room: Room, human: Human, safety: float, path: Path, episodes: int
) -> TrainedProtocol:
    """It is held to the guard's `safety` if the room allows, so that the two can be compared."""
    from sharewheel.api.safety_maps import arrival_range

    alone, best = arrival_range(room, human)
    least = min(safety, best - _SHORT_OF_BEST)
    protocol = _protocol(room, human, Blending(specs=(_fitting_spec(alone, best, least),)))
    earlier, described = _stored(room, path), protocol.description
    save_protocol(protocol, path)
    is_new = earlier is None or earlier.header_fields() != protocol.header_fields()
    rehearsal = _rehearse(room, human, protocol, episodes)
    return TrainedProtocol(rehearsal, alone, described.success or 0.0, described.helps, is_new)


def _protocol(room: Room, human: Human, blending: Blending) -> Assistant:
    from sharewheel.api.safety_maps import arrival_range
    from sharewheel.api.solving import synthesize

    specs = blending.specs or _fitting_spec(*arrival_range(room, human))
    result = synthesize(room, human, specs, **blending.model_dump(exclude={"specs", "momentum"}))
    if result.protocol is None:
        raise _not_found("assistant", result.status, result.notes)
    return result.protocol


def _fitting_spec(alone: float, best: float, least: float = 0.0) -> str:
    """Some crashes may be beyond any help, as where a vacuum patrols the only door."""
    from synthesis.logic.spec import arrival

    threshold = math.floor(100 * max(alone + _CRASHES_AVOIDED * (best - alone), least) + 1e-9) / 100
    return arrival(threshold)


def _rehearse(room: Room, human: Human, helper: Assistant | None, episodes: int) -> Rehearsal:
    from sharewheel.api.simulation import simulate

    run = simulate(room, human, episodes, protocol=helper, seed=0, participant="rehearsal")
    played = run.recording.episodes
    crashes = tuple(e.steps[-1].after.cell for e in played if e.outcome == "crash")
    error = stdev(episode.overrides for episode in played) / math.sqrt(episodes)
    return Rehearsal(episodes, crashes, run.overrides_per_episode, error)

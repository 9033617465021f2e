"""Getting a person's help ready: a guard, or a blend. Both may learn them first."""

import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import stdev
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from assistants.human import Human, with_one_goal
from assistants.interface import Assistant
from assistants.protocol.arbitration import ArbitrationName
from assistants.stack import Stack
from assistants.stored import load_protocol, save_protocol
from assistants.trained import Offer, Offers, Rehearsal, Trained, TrainedProtocol
from driving.loop import MAX_STEPS
from learning.weighted import save_human
from sharewheel.api.assistants import assistant
from sharewheel.api.background import Tell
from synthesis.logic.spec import arrival
from world.chairs.kinds import chair_of
from world.errors import InfeasibleError, InputError, NoAnswerError, SharewheelError
from world.files.documents import AS_WORD, ONE_OR_MANY, Number, Probability, Schema
from world.rooms.room import Room
from world.rooms.states import RoomStates

if TYPE_CHECKING:
    from learning.fit import Fit

# The solvers are imported where they are used, as the game starts without them.

_MOMENTUM_UP_TO = 150_000  # states, so that training takes seconds
_BLENDING_UP_TO = 400_000  # states, the same
_REHEARSED_EPISODES, _REHEARSED_STEPS = 200, 12_000  # whichever is less
_STEERED_EPISODES, _STEERED_SECONDS = 40, 180  # of the powered chair, and the longest of them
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


def can_blend(room: Room) -> bool:
    """Whether a blend for the room can be made while someone waits."""
    is_small = room.movers.has_model and RoomStates(room).count <= _BLENDING_UP_TO
    return is_small or room.chair is not None


def find_offers(room: Room, safeties: Sequence[float], tell: Tell) -> Offers:
    """The safeties that a room allows. They are tried from the top down, until waits are short.

    Among vacuums, the most that is possible stands in for those that are too high. Among people,
    those are offered that the evidence can confirm, or else the lowest.
    """
    from sharewheel.api.guarding import guard

    untried, offers, is_exact = sorted(safeties), list[Offer](), room.movers.has_model
    while untried:
        tell(1 - len(untried) / (len(safeties) + 1), "Looking at the room")
        safety = untried.pop()
        result = guard(room, safety, episodes=20 if is_exact else None, storm=False)
        if is_exact and safety > (best := result.best or 0.0):
            if not (most := math.floor(100 * best) / 100):
                raise InfeasibleError(f"In {room.name} no driver can be kept from a crash.")
            untried = [*(lower for lower in untried if lower < most), most]
        elif is_exact or result.status == "satisfied" or not (untried or offers):
            offers.insert(0, Offer(safety=safety, long_wait=result.wait_to_warn_of))
            if result.wait_to_warn_of is None:
                break
    return Offers(levels=(*(Offer(safety=safety) for safety in untried), *offers))


def train(
    room: Room, recordings: Sequence[Path], blending: Blending, path: Path, tell: Tell
) -> Trained:
    """Learn the person, and save their protocol at `path` and the human beside it."""
    human = _learn(recordings, blending.momentum, _human_beside(path), tell).human
    tell(0.35, "Synthesizing the protocol")
    save_protocol(_protocol(room, with_one_goal(human, room), blending), path)
    return Trained()


def train_human(recordings: Sequence[Path], path: Path, tell: Tell) -> Trained:
    """Only learn the person, and save the human at `path`."""
    _learn(recordings, False, path, tell)
    return Trained()


def train_guard(
    room: Room, recordings: Sequence[Path], safety: float, path: Path, tell: Tell
) -> Trained:
    """Save a guard at `path`. It is planned for the person if there are recordings of them."""
    fit = _learn(recordings, _momentum(room), _human_beside(path), tell) if recordings else None
    guard, confirmed = _guard(room, fit.human if fit else None, safety, tell)
    save_protocol(guard, path)
    return Trained(confirmed=confirmed)


def train_both(
    room: Room, recordings: Sequence[Path], safety: float, paths: tuple[Path, Path], tell: Tell
) -> Trained:
    """Learn the person, and save a guard and a protocol for them at the two `paths`.

    The result holds simulated episodes under each, and under the guard that they had before.
    A room that is too large gets no protocol.
    """
    guard_path, protocol_path = paths
    fit = _learn(recordings, _momentum(room), _human_beside(guard_path), tell)
    human = with_one_goal(fit.human, room)
    guard, earlier = _guard(room, human, safety, tell)[0], _stored(room, guard_path)
    steps = guard.description.steps or 1
    episodes = min(_REHEARSED_EPISODES, 10 * math.ceil(_REHEARSED_STEPS / 10 / steps))
    tell(0.55, "Trying it out")
    alone, guarded = (_rehearse(room, human, helper, episodes) for helper in (None, guard))
    before = _rehearse(room, human, earlier, episodes) if earlier else None
    save_protocol(guard, guard_path)
    blend = None
    if can_blend(room):
        tell(0.7, "Synthesizing the protocol")
        blend = _trained_protocol(room, human, safety, protocol_path, episodes)
    goal = next(iter(fit.human.goals_in(room)), None)
    return Trained(alone, guarded, before, blend, goal, fits=not fit.misfits)


def train_stick(
    room: Room, recordings: Sequence[Path], paths: tuple[Path, Path], tell: Tell
) -> Trained:
    """The same for the powered chair. Its guard is already saved, and its blend is the human."""
    guard, human = load_protocol(paths[0]), _learn(recordings, False, paths[1], tell).human
    rehearsals = []
    for number, helper in enumerate((None, guard, blended(room, paths[1], guard))):
        tell(0.4 + 0.2 * number, "Trying it out")
        rehearsals.append(_rehearse(room, human, helper, _STEERED_EPISODES))
    return Trained(alone=rehearsals[0], guarded=rehearsals[1], blended=rehearsals[2])


def blended(room: Room, human_path: Path, guard: Assistant) -> Assistant:
    """The powered chair's blend for a person who was learned, under a guard."""
    return Stack(assistant("blend", room, human=human_path), guard)


def _momentum(room: Room) -> bool:
    return RoomStates(room, momentum=True).count <= _MOMENTUM_UP_TO


def _human_beside(path: Path) -> Path:
    return path.with_name(f"{path.stem}-human.json")


def _learn(recordings: Sequence[Path], momentum: bool, path: Path, tell: Tell) -> "Fit":
    from sharewheel.api.people import learn

    tell(0.1, "Learning the person")
    fit = learn(recordings, momentum=momentum)
    save_human(fit.human, path)
    return fit


def _stored(room: Room, path: Path) -> Assistant | None:
    with suppress(InputError):
        return load_protocol(path).for_room(room)
    return None


def _guard(room: Room, human: Human | None, safety: float, tell: Tell) -> tuple[Assistant, bool]:
    """The guard, and whether its safety is confirmed, which by a forecast it may not be."""
    from sharewheel.api.guarding import guard

    tell(0.3, "Building the guard")
    is_exact = room.movers.has_model and not room.chair
    planned_for = with_one_goal(human, room) if human and is_exact else None
    episodes = _ESTIMATED_FROM if is_exact else None  # or they confirm the safety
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

    threshold = math.floor(100 * max(alone + _CRASHES_AVOIDED * (best - alone), least) + 1e-9) / 100
    return arrival(threshold)


def _rehearse(room: Room, human: Human, helper: Assistant | None, episodes: int) -> Rehearsal:
    from sharewheel.api.simulation import simulate

    chair, cell_at = chair_of(room), room.scale.cell_at
    longest = round(_STEERED_SECONDS / chair.step_seconds) if room.chair else MAX_STEPS
    run = simulate(room, human, episodes, protocol=helper, seed=0, max_steps=longest)
    played = run.recording.episodes
    ways = [(one, chair.poses(one.columns)[1:, :2]) for one in played]
    bumps = (at for one, way in ways for at in way[one.columns.counts("bumped") > 0])
    return Rehearsal(
        episodes,
        tuple(cell_at(*way[-1]) for one, way in ways if one.outcome == "crash"),
        run.overrides_per_episode,
        stdev(one.overrides for one in played) / math.sqrt(episodes),
        bumps=tuple(cell_at(*at) for at in bumps) if room.chair else (),
        contacts=sum(one.contacts for one in played),
        arrivals=tuple(chair.step_seconds * len(one.steps) for one in played if one.arrived),
    )

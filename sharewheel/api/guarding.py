"""The public `guard`, and what else is asked of one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, cast, get_args

from assistants.guard.guard import Guard
from assistants.guard.terms import GuardTerms, Objective
from assistants.human import Human
from learning.drivers import driver
from sharewheel.api.guard_checking import room_or_model
from sharewheel.api.inputs import (
    HumanLike,
    ModelLike,
    in_chair,
    load_human,
    names_in,
    require_share,
)
from synthesis.guard.aims import safety_of
from synthesis.guard.building import Builder, Request
from synthesis.guard.result import GuardResult
from synthesis.guard.trial import GuardTrial, driver_in, try_out
from synthesis.logic.spec import ARRIVAL, parse_spec
from synthesis.storm.library import require_storm
from world.errors import InfeasibleError, InputError, NoAnswerError, SharewheelError, log, suggest
from world.machine.clock import Clock, TimeLimitError
from world.models.model import Constants, Model
from world.rooms.chair_figures import ChairLike
from world.rooms.exits import goal_named
from world.rooms.room import Room

USUAL_HUMAN = "direct:1.5"
_TRIED_FOR_STRANDING = ("tired", "hasty", USUAL_HUMAN)


def guard(
    model: ModelLike,
    safety: float | None = None,
    *,
    chair: ChairLike = None,
    human: HumanLike | None = None,
    spec: str | None = None,
    doubt: float = 0.0,
    objective: str | None = None,
    goal: str | Sequence[str] | None = None,
    radius: int | None = None,
    episodes: int | None = None,
    constants: Constants = None,
    storm: bool | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> GuardResult:
    """Build help that keeps the chance of a crash within 1 − `safety`, for any keys at all.

    Parameters
    ----------
    model : a room, or any model that `load_model` takes
    safety : the least chance of no crash in an episode
    chair : "powered" or a chair file, for a guard that takes a stick. By default, the grid's
    human : whom it steps in least for: by default `direct:1.5` in a room, and `uniform` elsewhere
    spec : another bound on a probability, in place of `safety`
    doubt : the promise holds even if, with this chance at each step, a vacuum makes any move
    objective : "ceiling", the default, avoids every risk that is cheap to avoid. "overrides"
        spends all the risk that is allowed on stepping in less
    goal : the exit or exits to plan for. By default, whichever the keys make likeliest
    radius : track only the vacuums within so many steps. By default it is chosen, on large floors
    episodes : how many to simulate for the estimates. By default, enough to be good to 10 %
    constants : those of a PRISM or JANI model
    storm : whether Storm checks it too. By default it does in a small model, if installed
    time_limit : in seconds, after which the answer is "unknown"
    progress : is told what is being done

    Returns
    -------
    A `GuardResult`, whose `protocol` is the guard if there is one.

    Examples
    --------
    >>> result = sharewheel.guard("living-room", safety=0.9, doubt=0.1, storm=False)
    >>> result.status, result.best
    ('satisfied', 1.0)
    """
    if (safety is None) == (spec is None):
        raise InputError("Give a guard either a --safety, such as 0.9, or a --spec.")
    for name, number in (("radius", radius), ("number of episodes", episodes)):
        if number is not None and number < 1:
            raise InputError(f"The {name} is {number}. Use a whole number from 1 up.")
    bound = "" if safety is None else f">={require_share('safety', safety)!r}"
    text = ARRIVAL.replace("=?", bound) if spec is None else spec
    wanted, clock = parse_spec(text), Clock(time_limit, progress)
    request = Request(_objective(objective), _doubt(doubt), (), radius, episodes, storm)
    if storm:
        require_storm("Storm's check")
    try:
        source = room_or_model(in_chair(model, chair), constants, clock)
    except TimeLimitError as error:
        return GuardResult("unknown", wanted.text, safety_of(wanted), notes=(str(error),))
    request = request._replace(goals=_goals(source, goal))
    if isinstance(source, Room) and (source.chair or not source.movers.has_model):
        _refuse_with_no_model(source, spec, request)
        from sharewheel.api.crowds import guard_among_people  # a forecast is slow to load
        from sharewheel.api.powered_guard import guard_powered

        build: Any = guard_powered if source.chair else guard_among_people
        options = {"episodes": episodes, "time_limit": time_limit, "progress": progress}
        return cast(GuardResult, build(source, safety, human=human, **options))
    if isinstance(source, Model):
        _refuse_outside_rooms(source, safety, request)
    usual = USUAL_HUMAN if isinstance(source, Room) else "uniform"
    person = load_human(usual if human is None else human)
    others = [driver(name) for name in _TRIED_FOR_STRANDING]
    return Builder(source, wanted, person, request, clock).build(others)


def _objective(text: str | None) -> Objective:
    word, known = "ceiling" if text is None else str(text).strip().lower(), get_args(Objective)
    if word not in known:
        raise InputError(f"A guard has no objective {text!r}. {suggest(word, known)}")
    return cast(Objective, word)


def _doubt(doubt: float) -> float:
    if require_share("doubt", doubt) == 1:
        mend = "Use less, such as 0.2."
        raise InputError(f"A doubt of 1 leaves nothing of the vacuums' moves. {mend}")
    return float(doubt) + 0.0  # which makes a −0 a 0


def _goals(source: Room | Model, goal: str | Sequence[str] | None) -> tuple[str, ...]:
    names = names_in(goal)
    if isinstance(source, Room):
        return tuple(dict.fromkeys(goal_named(source, name) for name in names))
    if names:
        raise InputError(f"--goal names an exit of a room, and {source.name} is no room.")
    return ()


def _refuse_with_no_model(room: Room, spec: str | None, request: Request) -> None:
    given = {
        "--spec": spec,
        "--radius": request.radius,
        "--doubt": request.doubt,
        "--objective overrides": request.objective == "overrides",
        "--goal": request.goals,
    }
    if flag := next((flag for flag, value in given.items() if value), None):
        room.require_grid(flag)
        said = f"{room.name} has people, whose guard is learned from their tracks"
        raise InputError(f"{said}, and takes no {flag}. Give it just a --safety.")


def _refuse_outside_rooms(model: Model, safety: float | None, request: Request) -> None:
    if safety is not None and not {"crash", "target"} <= {*model.labels}:
        mend = """Give its bound with --spec, as in 'P<=0.1 [F "bad"]'."""
        raise InputError(f"{model.name} has no labels `crash` and `target` for --safety. {mend}")
    if request.doubt:
        raise InputError(f"--doubt is about a room's vacuums, and {model.name} is no room.")


def require_guard(room: ModelLike, safety: float, **options: Any) -> Guard:
    """The guard that `guard` builds, or an error that says what the room allows.

    It warns of long waits.
    """
    result = guard(room, safety, **options)
    if result.protocol is None:
        failure = InfeasibleError if result.status == "infeasible" else NoAnswerError
        raise failure(f"There is no guard at a safety of {safety:g}. {' '.join(result.notes)}")
    if result.long_waits and isinstance(result.protocol, Guard):  # among people it has warned
        log.warning("%s", result.protocol.terms.wait_warning)
    return result.protocol


def rebuilt(room: Room, terms: GuardTerms) -> Guard | None:
    """The guard of a recording's terms, built again. None if that needs a learned human's file."""
    if terms.source != "simulated":
        return None
    options = {"doubt": terms.doubt, "objective": terms.objective, "radius": terms.radius}
    try:
        return guard(
            room, spec=terms.spec, human=_simulated(terms), goal=terms.goals, episodes=1,
            storm=False, **cast(Any, options),
        ).protocol  # fmt: skip
    except SharewheelError:
        return None


def _simulated(terms: GuardTerms) -> Human:
    """The human that a guard was planned for if that is a named driver, and else the usual one."""
    try:
        return driver(terms.human if terms.source == "simulated" else USUAL_HUMAN)
    except InputError:
        return driver(USUAL_HUMAN)


def try_guard(saved: Guard, human: HumanLike, episodes: int) -> GuardTrial:
    """Simulate a human under a room's guard, on compiled code and with no recording."""
    return try_out(saved, driver_in(saved.nearby.ground, load_human(human)), Clock(), episodes)


def trade_off(
    room: Room, saved: Guard, episodes: int = 150
) -> tuple[str, list[tuple[float, GuardTrial]]]:
    """Who is simulated, and their trial at some safeties up to the best, with these plans."""
    terms, human = saved.terms, _simulated(saved.terms)
    saved.require_model(room.name, room.fingerprint)
    allowances = {terms.allowance, *(terms.best * share for share in (0.02, 0.05, 0.1, 0.2, 0.4))}
    points = []
    for safety in sorted({round(terms.best - allowance, 9) for allowance in allowances}):
        other = replace(saved, terms=terms.model_copy(update={"safety": min(safety, terms.best)}))
        points.append((safety, try_guard(other, human, episodes)))
    return human.name, points

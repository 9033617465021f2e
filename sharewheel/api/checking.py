"""The public `verify` and `export_model`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from assistants.guard.guard import Guard
from assistants.human import Human
from assistants.interface import Assistant
from assistants.powered.guard import PoweredGuard
from assistants.protocol.arbitration import Arbitration
from assistants.protocol.protocol import Protocol
from sharewheel.api.inputs import (
    Goals,
    HumanLike,
    ModelLike,
    ProtocolLike,
    as_protocol,
    as_room,
    build_model,
    heading_for,
    in_chair,
    names_in,
    only_goal,
    require_share,
    room_in,
)
from synthesis.logic.nodes import Node
from synthesis.logic.properties import Property, PropertyFile, own_properties, picked
from synthesis.logic.spec import blaming, listed, read
from synthesis.storm import checking as storms_check
from synthesis.storm.export import chain_as_drn, room_as_prism
from synthesis.storm.library import require_storm
from synthesis.verdicts import Judge, Verdict
from synthesis.verification import Subject, unassisted
from world.arrays import Floats
from world.errors import InputError, NoAnswerError
from world.files.editable import write_editable
from world.files.storage import atomic_file
from world.machine.clock import Clock, TimeLimitError
from world.models.model import Constants, Model, assignments
from world.models.room_model import RoomModel
from world.rooms.chair_figures import ChairLike, load_chair
from world.rooms.room import Room

T = TypeVar("T")
_MISREAD = "If nothing was changed, a release before 1.2 misread the model's arithmetic."


def verify(
    model: ModelLike,
    specs: str | Sequence[str] | None = None,
    *,
    human: HumanLike | None = None,
    protocol: ProtocolLike | None = None,
    drift: float | None = None,
    constants: Constants = None,
    storm: bool | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    props: Path | str | None = None,
    properties: str | Sequence[str] | None = None,
    goal: Goals = None,
    chair: ChairLike = None,
) -> list[Verdict]:
    """Check specifications for a human, for a protocol or a guard, or for all strategies.

    Parameters
    ----------
    model : a room, a model, or the file of one
    specs : specifications in PRISM's syntax. By default a protocol's or a guard's own promise, or
        all the properties of `props` or of a JANI model
    human : who presses the keys. With a `protocol`, the one it was made for by default. With
        neither, all strategies are checked
    protocol : a protocol or a guard, or its file. A guard is checked for any keys, whatever the
        human. Among people nothing is decided, and `notes` says what is proven and what is measured
    drift : ask for the worst case among everyone within this total variation of the human. A
        protocol's own promise is checked at its own drift, unless a human is named
    constants : the values of a model's or a property file's constants, as "K=2,p=0.5" or a mapping
    storm : True forces Storm's second check and False forbids it. By default it is made unless
        the model is large
    time_limit : in seconds. When it has passed, a `NoAnswerError` is raised
    progress : called with a few words on each stage
    props : a PRISM property file
    properties : which of its properties to check, by name or by number from 1
    goal : the exit that the human heads for. With several, each is checked in turn
    chair : the powered chair that a guard must be for. By default, whichever it was made for

    Returns
    -------
    A `Verdict` for each specification or property, in their order, and for each goal.

    Notes
    -----
    These are refused by name: mixing an unbounded `G` with an unbounded `F` or `U`; lower bounds
    and intervals on steps; cost bounds in a nested formula, on a JANI reward that depends on the
    destination, or where a DTMC's commands overlap; P or R inside a path; `R` over anything but `F`
    and `C<=k`; `S`, `I`, `A`, `E`, `multi`, `quantile` and conditional probabilities.

    With several initial states, a bound must hold in all, and `=?` gives their range. For one
    number, write `filter(max, R=? [F "stable"], "init")`, or the older `{"init"}{max}`. Filters
    take `min`, `max`, `avg`, `sum`, `first`, `state`, `forall`, `exists` and `count`, and outside
    rooms any set of states. `synthesize` needs one initial state.

    Storm does not check drift, and over all strategies it checks only PRISM and JANI models unless
    `storm` is true. It gets 3 s and 1 s more for every 50,000 transitions, or then 20 times that.

    From the strongest, the operators are: minus; `^`; `*` `/`; `+` `-`; `<` `<=` `>=` `>`; `=`
    `!=`; `!`; `&`; `|`; `<=>`; `=>`; `? :`; `X` `F` `G`; and `U` `W` `R`. So `-3^2` is 9, and `F
    "a" & F "b"` is `F ("a" & F "b")`. A chain of `U` or of `=>` needs brackets. The functions are
    `min`, `max`, `floor`, `ceil`, `round`, `abs`, `pow`, `mod` and `log`. An expression means the
    same in a specification, a property file and a model:

    - Decimals and quotients are IEEE doubles, computed in the order written and compared exactly,
      as in PRISM. So `3*0.1=0.3` is false, and `/` never rounds.
    - Dividing by 0 gives an infinity, or *not a number*, which equals nothing.
    - A remainder is never negative, `round` takes a half upward, and `log(x, b)` is ln x / ln b.
    - A double may stand for an `int` wherever it is whole. PRISM is stricter.
    - Logic evaluates only the parts that it needs.

    These are errors in any reachable state where they are evaluated: a fraction for an `int`, `mod`
    by 0, a whole number beyond 2⁵², an index outside a JANI array, and in PRISM `mod` by a negative
    number or `pow` of whole numbers with a negative exponent.

    Examples
    --------
    >>> arrives = 'P>=0.9 [!"crash" U "target"]'
    >>> (verdict,) = sharewheel.verify("ward", arrives, human="hasty", storm=False)
    >>> verdict.holds, verdict.upper < 0.9
    (False, True)
    """
    clock, helper = Clock(time_limit, progress), as_protocol(protocol)
    model = in_chair(model, chair)
    names = names_in(properties)
    if helper is not None and not isinstance(helper, Protocol):
        if props or names:
            raise InputError("A guard's proof is about its own promise. Leave out the properties.")
        with _in_time():
            return _own_promise(model, helper, names_in(specs), constants, storm, clock)
    if helper and not (specs or props or names):
        specs = [promise.spec for promise in helper.terms.specs]
        drift = helper.terms.drift if drift is None and human is None else drift
    drift = require_share("drift", drift or 0.0)
    if drift and human is None and helper is None:
        raise InputError("A drift is measured from a human. Add --human or --protocol.")
    if storm:
        require_storm("Storm's check")
    if storm is not False and not drift and (human is not None or helper):
        storms_check.prepare()

    file = None if props is None else PropertyFile(Path(props), assignments(constants))
    typed = [
        Property(text, partial(file.expanded if file else lambda same: same, node))
        for text, node in map(read, names_in(specs))
    ]
    stored = picked(file.properties, names, str(props)) if file else []
    if not (typed or file or names or _may_be_jani(model)):
        listed(None)
    verdicts: list[Verdict] = []
    humans = _each_goal(human, goal, model)
    with _in_time():
        built = _built(model, humans[0], helper, constants, clock, file.constants if file else ())
    own = file.properties if file else own_properties(built) if names or not typed else []
    if not (own or (typed and not names)):
        mend = "Name a property file with --props, or give a specification with --spec."
        raise InputError(f"{built.name} has no properties of its own. {mend}")
    asked = [*typed, *(stored or picked(own, names, built.name))]
    for number, person in enumerate(humans):
        judge = Judge(_subject(built, person, helper, drift), storm, clock)
        with _in_time():
            for one in asked:
                _attempt(one, judge.require_readable)
            found = [_verdict(one, judge) for one in asked]
        found += [] if names else [_verdict_or_why_not(one, judge) for one in own]
        verdicts += [_for_goal(one, names_in(goal)[number]) if humans[1:] else one for one in found]
    if all(verdict.error for verdict in verdicts):
        raise InputError(str(verdicts[0].error))
    return verdicts


def _own_promise(
    model: ModelLike,
    assistant: Assistant,
    specs: Sequence[str],
    constants: Constants,
    storm: bool | None,
    clock: Clock,
) -> list[Verdict]:
    """Help that makes no finite chain of a model can be checked only by its own proof."""
    from sharewheel.api.guard_checking import room_or_model, verify_guard

    source = room_or_model(model, constants, clock)
    if isinstance(source, Room) and isinstance(assistant, PoweredGuard):
        from sharewheel.api.powered_guard import verify_powered

        return verify_powered(source, assistant, specs)
    if isinstance(source, Room) and not source.movers.has_model:
        from sharewheel.api.crowds import verify_among_people

        return verify_among_people(source, assistant, specs)
    if not isinstance(assistant, Guard):
        raise InputError(
            f"Only a protocol or a guard that was made for {source.name} has a proof to check. "
            "Measure other help with `simulate`."
        )
    return verify_guard(source, assistant, specs, storm, clock)


@contextmanager
def _in_time() -> Iterator[None]:
    try:
        yield
    except TimeLimitError as error:
        raise NoAnswerError(str(error)) from None


def _each_goal(human: HumanLike | None, goal: Goals, model: ModelLike) -> list[Human | None]:
    if human is None and names_in(goal):
        raise InputError("A goal is where a human heads for. Add --human, or leave out --goal.")
    if human is None:
        return [None]
    return [heading_for(human, one, model) for one in names_in(goal) or (None,)]


def _for_goal(verdict: Verdict, goal: str) -> Verdict:
    return replace(verdict, name=f"{verdict.name}, {goal}" if verdict.name else goal)


def _may_be_jani(model: ModelLike) -> bool:
    return isinstance(model, Model) or str(model).lower().endswith(".jani")


def _attempt(asked: Property, work: Callable[[str, Node], T]) -> T:
    """A refusal names the property's file, line and name."""
    try:
        with blaming(asked.text):
            tree = asked.tree()
        return work(asked.text, tree)
    except InputError as error:
        if asked.place is None:
            raise
        named = "" if asked.name is None else f", property {asked.name!r}"
        raise InputError(str(error), asked.place + named) from None


def _verdict(asked: Property, judge: Judge) -> Verdict:
    judge.clock.tick(f"Checking {asked.name or asked.text}")
    return replace(_attempt(asked, judge.verdict), name=asked.name)


def _verdict_or_why_not(asked: Property, judge: Judge) -> Verdict:
    unchecked = Verdict(asked.text, checked_by=(), name=asked.name)
    try:
        return _verdict(asked, judge)
    except InputError as error:
        return replace(unchecked, error=str(error))
    except (NoAnswerError, TimeLimitError) as error:
        return replace(unchecked, undecided=True, notes=(str(error),))


def export_model(
    model: ModelLike,
    path: Path | str,
    *,
    human: HumanLike | None = None,
    protocol: ProtocolLike | None = None,
    constants: Constants = None,
    goal: Goals = None,
    chair: ChairLike = None,
) -> None:
    """Write a model for PRISM or Storm: a room's MDP, or the chain of a human or a protocol.

    Parameters
    ----------
    model : a room or, for a chain, any model
    path : a .prism or .nm file for a room, and a .drn file for a chain
    human : who presses the keys in the chain
    protocol : the protocol that arbitrates in the chain, or its file
    constants : the values of a PRISM or JANI model's constants
    goal : the exit that the human heads for
    chair : only the grid's has a finite model, and any other is refused

    Examples
    --------
    >>> sharewheel.export_model("ward", "ward.prism")
    >>> sharewheel.export_model("ward", "hasty.drn", human="hasty")
    """
    if load_chair(chair):
        as_room(model, chair).require_grid("export-model")  # type: ignore[arg-type]
    path, is_chain = Path(path), human is not None or protocol is not None
    if path.suffix.lower() not in ((".drn",) if is_chain else (".nm", ".prism")):
        mend = "Use .prism or .nm for a room, and .drn with --protocol or --human."
        raise InputError(f"this name does not fit what is exported. {mend}", path)
    if is_chain:
        (person,), helper = _each_goal(human, only_goal(goal), model), as_protocol(protocol)
        if helper is not None and not isinstance(helper, Protocol):
            mend = "Export a protocol from `synthesize`, or use `simulate`."
            raise InputError(f"A guard has no finite chain, as its allowance is any number. {mend}")
        built = _built(model, person, helper, constants, Clock())
        built, _, chain = _subject(built, person, helper).unfolded([], built.starts)
        with atomic_file(path) as file:
            file.writelines(line.encode() for line in chain_as_drn(built, chain.human))
        return
    if (room := room_in(model)) is None:
        raise InputError("Only rooms are exported in the PRISM language. Export a chain as .drn.")
    write_editable(path, room_as_prism(room), comment="//")


def _built(
    model: ModelLike,
    person: Human | None,
    protocol: Protocol | None,
    constants: Constants,
    clock: Clock,
    others: Sequence[str] = (),
) -> Model:
    momentum = bool((protocol and protocol.terms.momentum) or (person and person.momentum))
    return build_model(model, constants, momentum, clock, others)


def _subject(
    model: Model, person: Human | None, protocol: Protocol | None, drift: float = 0.0
) -> Subject:
    """The keys pressed in the model, and the rule that turns them into commands."""
    keys = person.strategy(model) if person else None
    if protocol is None:
        return Subject(model, keys, None if keys is None else unassisted(keys), drift)
    lacks_momentum = not protocol.terms.momentum
    copies = model.space.memories if isinstance(model, RoomModel) and lacks_momentum else 1
    try:
        shape = model.width, model.states // copies
        protocol.require_model(model.name, model.fingerprint, shape)
    except InputError as error:
        if model.source and model.name == protocol.terms.model:
            raise InputError(f"{error} {_MISREAD}") from None
        raise

    def lifted(table: Floats) -> Floats:
        """The same whatever the last command, if the protocol does not know that."""
        layers = table.reshape(model.width, -1, model.states // copies)
        return np.tile(layers, copies).reshape(model.width, -1) if copies > 1 else table

    rule, expected = protocol.arbitration(), lifted(protocol.human)
    rule = Arbitration(lifted(rule.keep), lifted(rule.instead))
    for used in (expected, rule.instead):
        if (used.reshape(model.width, -1, model.states).any(axis=1) & ~model.enabled).any():
            mend = "Synthesize it again."
            raise InputError(f"The protocol uses actions that {model.name} lacks. {mend}")
    return Subject(model, expected if keys is None else keys, rule, drift, protocol.terms.memory)

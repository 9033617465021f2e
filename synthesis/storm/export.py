"""Models for other tools: a room in the PRISM language, and a strategy's chain as DRN.

An exported room has more states than ours, as it remembers how an episode ended, and the same
values. A place whose name PRISM keeps for itself, such as `min`, gets a `_` at its end.
"""

import re
from collections.abc import Iterator

import numpy as np

from world.arrays import Floats
from world.models.model import Model
from world.models.room_model import RoomModel, require_no_people
from world.rooms.room import Action, Room
from world.rooms.rules import Floor, rules_of

_RESERVED = frozenset(
    re.findall(
        r"\w+",
        "A bool C ceil clock const ctmc ctmdp double dtmc E endinit endinvariant endmodule "
        "endobservables endplayer endrewards endsystem F false filter floor formula func G global "
        "I int invariant label ma max mdp min module nondeterministic observable observables of P "
        "player Pmax Pmin pomdp popta prob probabilistic pta R rate rewards Rmax Rmin S smg "
        "stochastic system true U W X",
    )
)


def room_as_prism(room: Room) -> str:
    """One command for each action and mover, and one PRISM step for each of ours.

    The vacuums move in the same step as the wheelchair, yet must stay if its move ends the episode,
    which under slip they cannot know. So they always move, and `ended` remembers the outcome.
    """
    require_no_people(room)
    rules = rules_of(room)
    vacuums = range(1, len(rules.zones) + 1)
    wheels = _moves(rules.floor, "", "x", "y")
    lines = [f"// The room {room.name!a}, exported by sharewheel.", "mdp", "", *wheels]
    for move in Action:
        x, y = f"x_{move.word}", f"y_{move.word}"
        crash = [_among(rules.floor.cells[rules.hazard], x, y)]
        crash += [f"({x}=x{n} & {y}=y{n})" for n in vacuums]
        target = _among(rules.targets, x, y)
        lines.append(f"formula end_{move.word} = ({' | '.join(crash)}) ? 1 : (({target}) ? 2 : 0);")
    for n, zone in zip(vacuums, rules.zones, strict=True):
        lines += _moves(zone, str(n), f"x{n}", f"y{n}")
    hit = " | ".join(f"(x=x{n} & y=y{n})" for n in vacuums) or "false"
    lines += [
        f"formula crashed = ended=1 | (ended=0 & ({hit}));",
        "formula going = ended=0 & !crashed;",
    ]

    lines += ["", "module wheelchair", *_position(room, "", room.start)]
    lines.append("  ended : [0..2] init 0; // by its own move: 1 in a crash, 2 at a target")
    for action in room.actions:
        update = "(x'=x_{0}) & (y'=y_{0}) & (ended'=end_{0})"
        lines.append(f"  [{action.word}] going -> {_branches(rules.heading[action], update)};")
    lines += ["  [] !going -> true;", "endmodule"]
    for n, vacuum, odds in zip(vacuums, room.vacuum, rules.odds, strict=True):
        branches = _branches(odds, f"(x{n}'=x{n}_{{0}}) & (y{n}'=y{n}_{{0}})")
        lines += ["", f"module vacuum{n}", *_position(room, str(n), vacuum.start)]
        lines += [*(f"  [{a.word}] true -> {branches};" for a in room.actions), "endmodule"]

    lines += ["", 'label "crash" = crashed;', 'label "target" = ended=2;', 'label "done" = !going;']
    lines += _places(room)
    lines += ["", 'rewards "steps"', *(f"  [{a.word}] true : 1;" for a in room.actions)]
    lines += ["endrewards", "", 'rewards "bumps"']
    for action in room.actions:
        for move in list(Action)[:4]:
            if chance := float(rules.heading[action, move]):
                lines.append(f"  [{action.word}] blocked_{move.word} : {chance!r};")
    return "\n".join([*lines, "endrewards", ""])


def _places(room: Room) -> Iterator[str]:
    """A name that PRISM keeps for itself cannot be a label, and gets a `_` at its end."""
    for name, ((left, bottom), (right, top)) in room.places.items():
        label = name
        while label in _RESERVED or (label != name and label in room.places):
            label += "_"
        yield f'label "{label}" = x>={left} & x<={right} & y>={bottom} & y<={top};'


def _moves(floor: Floor, tag: str, x: str, y: str) -> Iterator[str]:
    """Formulas for where each move leads."""
    for move in Action:
        blocked = f"blocked{tag}_{move.word}"
        if move != Action.WAIT:
            stuck = floor.cells[floor.moves[move] == np.arange(len(floor))]
            yield f"formula {blocked} = {_among(stuck, x, y)};"
        for name, step in zip((x, y), move.offset, strict=True):
            moved = f"{blocked} ? {name} : {name}{step:+}" if step else name
            yield f"formula {name}_{move.word} = ({moved});"


def _among(cells: np.ndarray, x: str, y: str) -> str:
    """A set of cells, as runs within columns."""
    runs: list[list[int]] = []
    for column, row in cells.tolist():
        if runs and runs[-1][0] == column and runs[-1][2] == row - 1:
            runs[-1][2] = row
        else:
            runs.append([column, row, row])
    terms = [
        f"({x}={column} & {y}={low})"
        if low == high
        else f"({x}={column} & {y}>={low} & {y}<={high})"
        for column, low, high in runs
    ]
    return f"({' | '.join(terms) or 'false'})"


def _position(room: Room, tag: str, start: tuple[int, int]) -> list[str]:
    sizes = zip("xy", (room.width, room.height), start, strict=True)
    return [f"  {axis}{tag} : [0..{max(1, size - 1)}] init {at};" for axis, size, at in sizes]


def _branches(odds: Floats, update: str) -> str:
    tried = [(chance, Action(move)) for move, chance in enumerate(odds.tolist()) if chance]
    return " + ".join(f"{chance!r} : {update.format(move.word)}" for chance, move in tried)


def chain_as_drn(model: Model, strategy: Floats) -> Iterator[str]:
    """The lines of a DRN file. Characters that the format cannot hold in a name become `_`."""
    chain = model.explicit().chain(strategy)
    chain.sort_indices()
    paying = strategy * ~model.absorbing if isinstance(model.base, RoomModel) else strategy
    costs = np.array([(model.per_state(c) * paying).sum(axis=0) for c in model.costs.values()])
    own = {name: mask for name, mask in model.labels.items() if name != "init"}
    labels = dict(zip(_identifiers(list(own)), own.values(), strict=True))
    labels["init"] = np.isin(np.arange(model.states), model.starts)
    yield f"// A Markov chain in {model.name!a}, exported by sharewheel.\n"
    yield "@type: DTMC\n@parameters\n\n"
    yield f"@reward_models\n{' '.join(_identifiers(list(model.costs)))}\n"
    yield f"@nr_states\n{model.states}\n@nr_choices\n{model.states}\n@model\n"
    for state in range(model.states):
        rewards = [str(costs[:, state].tolist())] if len(costs) else []
        names = [name for name, mask in labels.items() if mask[state]]
        yield " ".join([f"state {state}", *rewards, *names]) + "\n\taction 0\n"
        entries = slice(*chain.indptr[state : state + 2])
        pairs = zip(chain.indices[entries].tolist(), chain.data[entries].tolist(), strict=True)
        yield "".join(f"\t\t{successor} : {chance!r}\n" for successor, chance in pairs)


def _identifiers(names: list[str]) -> list[str]:
    taken: list[str] = []
    for name in names:
        word = re.sub(r"\W|^(?=\d)|^$", "_", name, flags=re.ASCII)
        while word in taken or word == "init" or (word != name and word in names):
            word += "_"
        taken.append(word)
    return taken

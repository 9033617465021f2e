"""The guard against a protocol, `--drift 1` and a classical shield.

The others have no memory, so their figures are computed exactly. The guard's are simulated.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

import sharewheel
from assistants.guard.guard import Guard
from assistants.protocol.arbitration import Arbitration
from benchmarks.guard_drivers import hunter
from benchmarks.measuring import HUMAN, print_machine, print_table
from synthesis.guard.trial import driver_in, play
from world.arrays import Floats
from world.models.nearby import FAILED
from world.models.room_model import RoomModel
from world.rooms.room import Action

ROOMS = {"ward": 0.7, "8x8-1": 0.9, "living-room": 0.9}
EPISODES = {HUMAN: 20_000, "direct:0.7": 5000, "hasty": 5000, "uniform": 2000, "worst": 2000}
LONGEST = 1000  # steps


def cell(crashes: float, overrides: float, steps: float) -> str:
    return f"{crashes:.3f}; {overrides:.2f}; {steps:.1f}"


def under_guard(guard: Guard, who: str) -> str:
    ground, rng = guard.nearby.ground, np.random.default_rng(1)
    driver = (
        hunter(ground, rng) if who == "worst" else driver_in(ground, sharewheel.load_human(who))
    )
    played = play(guard, driver, EPISODES[who], LONGEST, rng)
    return cell(np.mean(played.verdicts == FAILED), played.overrides.mean(), played.steps.mean())


def by_key(model: RoomModel, rule: Arbitration) -> sparse.csr_array:
    """The model whose actions are keys, with a rule that has no memory folded in."""
    explicit, keep = model.explicit(), np.ravel(rule.keep)
    replaced = sparse.vstack([explicit.chain(rule.instead)] * model.width)
    return (
        sparse.diags_array(keep) @ explicit.matrix + sparse.diags_array(1 - keep) @ replaced
    ).tocsr()


def worst_keys(model: RoomModel, rule: Arbitration) -> Floats:
    """The keys that are likeliest to crash within about a thousand steps."""
    matrix, values = by_key(model, rule), 1.0 * model.labels["crash"]
    for _ in range(2 * LONGEST):
        q = (matrix @ values).reshape(model.width, -1)
        values = np.where(model.absorbing, values, (1 - 1 / LONGEST) * q.max(axis=0))
    return np.eye(model.width)[q.argmax(axis=0)].T


def under_rule(rule: Arbitration, model: RoomModel, who: str) -> str:
    if who == "worst":
        keys = worst_keys(model, rule)
    else:
        human = sharewheel.load_human(who)
        model = RoomModel(model.room, human.momentum)
        keys = human.strategy(model)
        rule = Arbitration(model.lift(rule.keep), model.lift(rule.instead))
    replaced = keys * (1 - rule.keep)
    commands = keys - replaced + replaced.sum(axis=0) * rule.instead
    overridden = (replaced * (1 - rule.instead)).sum(axis=0)
    chain, going = model.explicit().chain(commands).T, ~model.absorbing
    chances, visits = 1.0 * (np.arange(model.states) == model.initial), 0.0
    for _ in range(LONGEST):
        chances, visits = chain @ chances, visits + chances * going
    return cell(chances @ model.labels["crash"], visits @ overridden, np.sum(visits))


def shield(model: RoomModel, safety: float) -> tuple[float, Arbitration]:
    """The built-in shield, at the highest level of risk that keeps the promise for any keys."""
    room, going = model.room, np.flatnonzero(model.reachable & ~model.absorbing).tolist()
    states = [model.space.state(index) for index in going]

    def replies(level: float) -> list[list]:
        episode = sharewheel.assistant("shield", room, risk=level).begin()
        return [[episode.decide(state, key.word) for state in states] for key in room.actions]

    def rule(level: float) -> Arbitration:
        keep, instead = np.ones((model.width, model.states)), model.uniform()
        for key, row in enumerate(replies(level)):
            for index, reply in zip(going, row, strict=True):
                if (command := Action[reply.command.upper()]) != key:
                    keep[key, index], instead[:, index] = 0, np.eye(model.width)[command]
        return Arbitration(keep, instead)

    def keeps(level: float) -> bool:
        matrix = by_key(model, rule(level))
        parts = [matrix[a * model.states :][: model.states] for a in range(model.width)]
        mdp = sharewheel.mdp_from_arrays(parts, model.labels, initial=model.initial)
        return bool(
            sharewheel.verify(mdp, f'P<={1 - safety:.9g} [F "crash"]', storm=False)[0].holds
        )

    levels = sorted({reply.risk for row in replies(0.0) for reply in row})
    low, high = 0, len(levels)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if keeps(levels[middle]) else (low, middle)
    return levels[low], rule(levels[low])


def comparison() -> Iterator[tuple[str, ...]]:
    for room, safety in ROOMS.items():
        model = sharewheel.load_model(room)
        for first, name, objective in (
            (f"{room}, {safety}", "guard", "ceiling"),
            ("", "guard, `--objective overrides`", "overrides"),
        ):
            guard = sharewheel.guard(room, safety, objective=objective, storm=False).protocol
            yield first, name, *(under_guard(guard, who) for who in EPISODES)
        options = {"safety": safety, "objective": "overrides", "blend": 0, "storm": False}
        protocols = {
            name: sharewheel.synthesize(room, HUMAN, drift=drift, **options).protocol
            for name, drift in (("protocol, fewest overrides", 0), ("protocol, `--drift 1`", 1))
        }
        rules = {name: protocol and protocol.arbitration() for name, protocol in protocols.items()}
        level, rule = shield(model, safety)
        for name, own in (rules | {f"shield at risk {level:.2g}": rule}).items():
            yield (
                "",
                name,
                *(under_rule(own, model, who) if own else "none found" for who in EPISODES),
            )


if __name__ == "__main__":
    print_machine()
    print_table(("room, safety", "help", *(f"`{who}`" for who in EPISODES)), comparison())

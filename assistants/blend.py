"""The paper's scheme on the powered chair: the stick and an autonomy, mixed by a confidence.

The *autonomy* follows the way to the likeliest exit, no faster than the stick is pushed, and keeps
clear of walls and people. If no exit is likely, or the stick is pulled back or only turns, it just
keeps clear. Or else it could hold someone for ever who turns round the other way than it would.

The *confidence* is this person's own chance of meeting nothing, as the paper's is. Their stick is
tried for as long as they take to react, with as much wobble as their hand has. It falls at once,
and comes back within a second. So it promises nothing: put a guard behind it.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from assistants.inferring import number_option
from assistants.stick.belief import StickBelief, one_of
from assistants.stick.causes import NO_CAUSE
from assistants.stick.luck import Luck
from assistants.stick.plans import KEPT_CLEAR, in_the_way, kept_clear
from assistants.stick.rule import Rule, StickAssistant
from assistants.stick.watch import Outlook
from world.arrays import Floats, Ints
from world.chairs.following import along_the_way
from world.chairs.motion import motion_in
from world.chairs.terrain import Terrain, figures_in, terrain_of
from world.chairs.ways import Way
from world.errors import require_word
from world.machine.compiled import exact_kernel, with_fixed_types
from world.rooms.chair_figures import Dynamics
from world.rooms.room import Room

MIXES = "mean", "random"
_TO_CORRECT = 0.2  # s that anyone needs, after their delay
_RECOVERY = 1.0  # of the confidence, in a second
_ONLY_TURNS = 0.2  # of its turn: a stick with no more push than that turns on the spot
_DRAWN_EVERY = 0.2  # s: quicker draws would be averaged by the chair's momentum
_FAN = np.array([NormalDist().inv_cdf(share) for share in (0.1, 0.3, 0.5, 0.7, 0.9)])


class Person(NamedTuple):
    """What the blend needs of a learned human. The defaults stand for someone unknown."""

    delay: float = 0.3  # s from seeing to steering
    wobble: float = 0.2  # the standard deviation of the stick to the side


class Blend(StickAssistant):
    """The assistant `blend`. `sharewheel.assistant` makes its `person` from the option `human`."""

    kind = "blend"

    def __init__(self, room: Room, person: Person, mix: str = "mean", least: float = 0.0):
        require_word("mix", mix := str(mix).strip().lower(), MIXES)
        self.person, self.mix, self.least = person, mix, number_option("least", least, 0, 1)
        super().__init__(room, mix=mix, least=self.least)

    def rule(self, rounds: int) -> "_Blending":
        return _Blending(self, rounds)


class _Blending(Rule):
    belief: StickBelief

    def __init__(self, blend: Blend, rounds: int):
        room, chair = blend.room, figures_in(blend.room).dynamics
        self.belief = StickBelief(room, rounds)
        self._blend, self._luck, self._ticks = blend, Luck(rounds), np.zeros(rounds, np.intp)
        self._confidences, self._weigh = np.ones(rounds), with_fixed_types(_weigh)
        held = chair.lag + round((blend.person.delay + _TO_CORRECT) / chair.tick)
        keep = KEPT_CLEAR + room.movers.radius
        self._setting = terrain_of(room), chair, self.belief.ways, held, blend.person.wobble, keep
        self._ticks_a_draw = max(1, round(_DRAWN_EVERY / chair.tick))

    def restart(self, k: int, rng: np.random.Generator) -> None:
        super().restart(k, rng)
        self._luck.restart(k, rng)
        self._ticks[k], self._confidences[k] = 0, 1.0

    def commands(self, outlook: Outlook, sticks: Floats) -> Floats:
        self.belief.update(outlook, sticks)
        autonomy, causes = sticks.copy(), np.full(len(sticks), NO_CAUSE)
        self._weigh(
            *self._setting, outlook, self.belief.chances, autonomy, self._confidences, causes
        )
        weights = confidences = np.maximum(self._confidences, self._blend.least)
        if self._blend.mix == "random":
            weights = 1.0 * (self._luck.at(self._ticks // self._ticks_a_draw) < confidences)
        self._ticks += 1
        self.notes = {"confidence": confidences, "cause": np.where(weights < 1, causes, NO_CAUSE)}
        return np.asarray(sticks + (1 - weights[:, None]) * (autonomy - sticks))


@exact_kernel
def _weigh(
    terrain: Terrain, chair: Dynamics, ways: Way, held: int, wobble: float, keep: float,
    outlook: Outlook, chances: Floats, sticks: Floats, confidences: Floats, causes: Ints,
) -> None:  # fmt: skip
    """Update the confidences. Where one is below 1, the stick becomes the autonomy's."""
    for k in range(len(sticks)):
        forward, left, risk = sticks[k, 0], sticks[k, 1], 0.0
        throw = max(abs(forward), abs(left)) if outlook.live[k] else 0.0
        for ray in range(len(_FAN) if throw else 0):
            turned = max(-1.0, min(left + throw * wobble * _FAN[ray], 1.0))
            cause = in_the_way(terrain, chair, outlook, k, forward, turned, held, keep)
            if cause != NO_CAUSE:
                risk, causes[k] = risk + 1 / len(_FAN), cause
        confidences[k] = max(0.0, min(1 - risk, confidences[k] + _RECOVERY * chair.tick))
        if confidences[k] == 1 or not throw:
            continue
        likeliest, any_exit = 0, 0.0
        for exit in range(chances.shape[1]):
            any_exit += chances[k, exit]
            likeliest = exit if chances[k, exit] > chances[k, likeliest] else likeliest
        if any_exit > 0.5 and forward > _ONLY_TURNS * abs(left):
            now = motion_in(outlook.motions, k)
            onward, turn = along_the_way(terrain, chair, one_of(ways, likeliest), now)
            forward, left = min(abs(onward), forward) * (onward > 0), throw * turn
        sticks[k, 0], sticks[k, 1] = kept_clear(terrain, chair, outlook, k, forward, left, keep)

"""The rule for a crash on the grid, where the chair faces its move and glides between centres."""

import math
from typing import NamedTuple

from world.machine.compiled import bare_part
from world.rooms.contact import (
    CONTACT,
    CRASH,
    USUAL_CAPSULE,
    Glide,
    least_clearance,
    meet,
)
from world.rooms.mover_facts import PERSON_RADIUS
from world.rooms.seen_people import People, Point

_TOUCHING_WITHIN = USUAL_CAPSULE.half_spine + USUAL_CAPSULE.radius + PERSON_RADIUS  # m


@bare_part
def standing(x: float, y: float, seconds: float) -> Glide:
    """The glide before a round's first step. The chair faces right."""
    return Glide(x, y, 1.0, 0.0, x, y, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, seconds)


@bare_part
def glide_to(last: Glide, x: float, y: float) -> Glide:
    """The step that follows `last`, and ends at (x, y). A chair that turns sets off afresh."""
    dx, dy = x - last.end_x, y - last.end_y
    metres = abs(dx) + abs(dy)
    cos, sin = (dx / metres, dy / metres) if metres else (last.cos, last.sin)
    speed = metres / last.seconds
    goes_on = last.speed > 0 and cos == last.cos and sin == last.sin
    before = speed if goes_on else 0.0
    return Glide(
        last.end_x, last.end_y, cos, sin, x, y, cos, sin, speed, 0.0, before, 0.0, last.seconds
    )


class Met(NamedTuple):
    """What came of one step among people."""

    met: str | None  # whom the chair crashed into
    contacts: int  # other contacts that began
    in_the_way: bool  # whether it stood, and someone touched it
    clearance: float | None  # the least gap to anyone, in metres


class GridContacts:
    """Judges the steps of one round, which begins at `centre` among `people`.

    Those who are there at the start count as long in sight. Whoever is not seen at both ends of a
    step has no line to walk in it.
    """

    def __init__(self, centre: Point, people: People, seconds: float):
        self._glide, self._people = standing(*centre, seconds), people
        self._in_sight = dict.fromkeys(people, math.inf)
        self._touching = set[str]()

    def step(self, centre: Point, people: People) -> Met:
        """Judge the step that ends with the chair at `centre`, and everyone as in `people`."""
        glide, touching = glide_to(self._glide, *centre), set[str]()
        crashes, contacts, least = list[str](), 0, math.inf
        in_sight = dict.fromkeys(people, 0.0)
        starts = dict(zip(self._people.ids, self._people.positions.tolist(), strict=True))
        size = _TOUCHING_WITHIN + glide.speed * glide.seconds
        for person, end in zip(people.ids, people.positions.tolist(), strict=True):
            if (start := starts.get(person)) is None:
                continue
            seen = self._in_sight[person]
            in_sight[person] = seen + glide.seconds
            if math.dist(end, centre) - math.dist(start, end) - size > least:
                continue  # plainly farther than the nearest so far
            walk = USUAL_CAPSULE, glide, PERSON_RADIUS, start[0], start[1], end[0], end[1]
            least = min(least, gap := least_clearance(*walk))
            if gap > 0:
                continue
            came, touches = meet(*walk, seen, person in self._touching)
            contacts += came == CONTACT
            if came == CRASH:
                crashes.append(person)
            if touches:
                touching.add(person)
        self._glide, self._people = glide, people
        self._in_sight, self._touching = in_sight, touching
        clearance = least if least < math.inf else None
        in_the_way = glide.speed == 0 and clearance == 0
        return Met(min(crashes, default=None), contacts, in_the_way, clearance)

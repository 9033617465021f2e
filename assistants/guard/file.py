"""The guard file. It holds its model too, so that a guard can decide wherever it is loaded."""

import json
from pathlib import Path

import numpy as np
from scipy import sparse

from assistants.guard.guard import Guard
from assistants.guard.terms import GuardTerms
from assistants.sealed import Sealed, write_sealed
from world.errors import InputError
from world.files.documents import Document
from world.models.ground import Ground, MatrixGround, RoomGround
from world.models.nearby import FAILED, MET, Aim, Nearby
from world.rooms.exits import exits_of
from world.rooms.room import Room


def write_guard(guard: Guard, path: Path) -> None:
    """Save a guard atomically."""
    ground, aim = guard.nearby.ground, guard.nearby.aim
    arrays = {"bound": guard.bound, "plans": guard.plans, "lasting": np.array(aim.lasting)}
    arrays |= {"after": aim.after, "verdict": aim.verdict, "hit": aim.hit}
    if guard.ways is not None:
        arrays["ways"] = guard.ways
    if isinstance(ground, RoomGround):
        arrays["room"] = np.array(ground.room.model_dump_json())
    else:
        assert isinstance(ground, MatrixGround)
        matrix, names = ground.matrix, json.dumps([ground.start[0], ground.names, ground.actions])
        arrays |= {"starts": matrix.indptr, "successors": matrix.indices, "chances": matrix.data}
        arrays["names"] = np.frombuffer(names.encode(), np.uint8)
    write_sealed(path, guard.terms.model_dump_json(), guard.digest, arrays)


def read_guard(file: Sealed) -> Guard:
    """The guard in an open archive. One that was changed after it was saved is refused."""
    terms = file.terms.parse(GuardTerms)
    ground = _ground(file, terms.doubt)
    after, verdict, hit = (file.array(n, "i").astype(np.intp) for n in ("after", "verdict", "hit"))
    bound, plans = file.array("bound", "f").astype(np.float64), file.array("plans", "f")
    ways = file.array("ways", "f") if "ways" in file else None
    if (
        after.shape == verdict.shape == hit.shape == (len(after), ground.spots)
        and 0 <= after.min() <= after.max() < len(after)
        and all(FAILED <= table.min() <= table.max() <= MET for table in (verdict, hit))
    ):
        aim = Aim(after, verdict, hit, bool(file.array("lasting", "b")))
        guard = Guard(terms, Nearby(ground, aim, terms.radius), bound, plans, ways)
        if _well_formed(guard) and file.seals(guard.digest):
            return guard
    raise InputError("the guard was changed after it was checked. Build it again.", file.terms.path)


def _ground(file: Sealed, doubt: float) -> Ground:
    if "room" in file:
        data = json.loads(str(file.array("room", "U")))
        return RoomGround(Document(file.terms.path, "", data).parse(Room), doubt)
    start, names, actions = json.loads(file.array("names", "u").tobytes())
    starts = file.array("starts", "i")
    entries = file.array("chances", "f"), file.array("successors", "i"), starts
    matrix = sparse.csr_array(entries, (len(starts) - 1, len(names)))
    matrix.check_format(full_check=True)
    return MatrixGround(matrix, range(len(names))[start], names, actions)


def _well_formed(guard: Guard) -> bool:
    nearby, (tables, states, parts, levels) = guard.nearby, guard.plans.shape
    ground, goals = nearby.ground, guard.terms.goals
    exits = exits_of(ground.room) if isinstance(ground, RoomGround) else ()
    return (
        guard.bound.shape == (states,) == (nearby.count,)
        and set(goals) <= set(exits)
        and tables / max(1, len(goals)) in (1, nearby.width)
        and (
            guard.ways is None
            or (len(guard.ways), states, 1)
            == (max(1, len(goals)), *guard.ways.shape[1:], len(nearby.aim.after))
        )
        and parts == 2 <= levels
        and 0 <= guard.bound.min() <= guard.bound.max() <= 1
        and guard.terms.safety
        <= guard.terms.best
        == guard.bound[nearby.index(*nearby.ground.start)]
    )

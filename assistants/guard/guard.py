"""The guard: help whose promise holds for any keys. It is a shield with memory."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy import sparse

from assistants.built import Built
from assistants.guard.terms import GuardTerms
from assistants.sealed import Sealed, room_array
from world.arrays import Floats
from world.models.ground import Ground, MatrixGround, RoomGround
from world.models.nearby import FAILED, MET, Aim, Nearby
from world.rooms.exits import exits_of

if TYPE_CHECKING:  # Numba is slow to load, and a guard that is only read needs none
    from assistants.guard.episode import GuardEpisode
    from assistants.guard.stepper import Stepper


@dataclass(frozen=True, eq=False)
class Guard(Built):
    """Help that keeps its promise for any keys at all. `guard` builds one.

    Attributes
    ----------
    terms : what it promises, and what it expects
    nearby : the states that it tells apart, S in all
    bound : (S,), the proven least chance V that the best driving has from each
    plans : (goals times 1, or with momentum times the commands; S; 2; levels), which tell what an
        allowance is worth. The promise does not depend on them
    ways : (goals, S), by which someone who is stuck is led round, or None. Nor does it on these

    Examples
    --------
    >>> guard = sharewheel.guard("ward", safety=0.7).protocol
    >>> episode = guard.begin()
    >>> episode.decide("0,0|4,1", "up").command
    'up'
    """

    terms: GuardTerms
    nearby: Nearby
    bound: Floats
    plans: np.ndarray
    ways: np.ndarray | None = None

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> "GuardEpisode":
        """Start an episode.

        Parameters
        ----------
        rng : not needed, as a guard draws nothing at random
        strict : whether a state that cannot follow is refused. If not, the episode goes on as
            safely as it can, and its `covered` turns false. It then keeps the allowance that was
            left, takes a vacuum outside its zone to be at the nearest cell within, and where its
            tables know nothing keeps each key unless another is safer for one step

        An episode that begins where the best chance is below the safety gets a warning, no
        allowance, and is not `covered`. Moves that are allowed but have other odds go unnoticed.
        """
        from assistants.guard.episode import GuardEpisode

        return GuardEpisode(self.stepper, strict)

    @cached_property
    def stepper(self) -> "Stepper":
        """The guard as its compiled step reads it."""
        from assistants.guard.stepper import Stepper

        return Stepper(self.terms, self.nearby, self.bound, self.plans, self.ways)

    def __reduce__(self) -> tuple:
        return Guard, (self.terms, self.nearby, self.bound, self.plans, self.ways)

    @cached_property
    def digest(self) -> str:
        """Identifies the help given: the model, the safety, the objective and the arrays."""
        terms, aim = self.terms, self.nearby.aim
        model = terms.fingerprint, self.nearby.ground.digest
        facts: tuple = model, terms.safety, terms.radius, aim.lasting, self.plans.shape
        if (options := (terms.objective, terms.doubt, terms.goals)) != ("overrides", 0, ()):
            facts += options  # a file of version 1 has none of them
        digest = hashlib.sha256(repr(facts).encode())
        arrays = [(table, "<i4") for table in (aim.after, aim.verdict, aim.hit)]
        arrays += [(self.bound, "<f8"), (self.plans, "<f4")]
        for array, kind in arrays + ([] if self.ways is None else [(self.ways, "<f4")]):
            digest.update(np.ascontiguousarray(array, dtype=kind).data)
        return digest.hexdigest()

    def arrays(self) -> dict[str, np.ndarray]:
        """What its file holds. The model is in it, so a guard can decide wherever it is loaded."""
        ground, aim = self.nearby.ground, self.nearby.aim
        arrays = {"bound": self.bound, "plans": self.plans, "lasting": np.array(aim.lasting)}
        arrays |= {"after": aim.after, "verdict": aim.verdict, "hit": aim.hit}
        if self.ways is not None:
            arrays["ways"] = self.ways
        if isinstance(ground, RoomGround):
            return arrays | {"room": room_array(ground.room)}
        assert isinstance(ground, MatrixGround)
        matrix, names = ground.matrix, json.dumps([ground.start[0], ground.names, ground.actions])
        arrays |= {"starts": matrix.indptr, "successors": matrix.indices, "chances": matrix.data}
        return arrays | {"names": np.frombuffer(names.encode(), np.uint8)}

    @classmethod
    def read(cls, file: Sealed) -> Self | None:
        terms = file.terms.parse(GuardTerms)
        ground = _ground(file, terms.doubt)
        tables = [file.array(name, "i").astype(np.intp) for name in ("after", "verdict", "hit")]
        after, verdict, hit = tables
        bound, plans = file.array("bound", "f").astype(np.float64), file.array("plans", "f")
        ways = file.array("ways", "f") if "ways" in file else None
        if not (
            after.shape == verdict.shape == hit.shape == (len(after), ground.spots)
            and 0 <= after.min() <= after.max() < len(after)
            and all(FAILED <= table.min() <= table.max() <= MET for table in (verdict, hit))
        ):
            return None
        aim = Aim(after, verdict, hit, bool(file.array("lasting", "b")))
        guard = cls(terms, Nearby(ground, aim, terms.radius), bound, plans, ways)
        return guard if _well_formed(guard) else None


def _ground(file: Sealed, doubt: float) -> Ground:
    if "room" in file:
        return RoomGround(file.room("room"), doubt)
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

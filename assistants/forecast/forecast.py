"""The forecast: how far someone may stray from a steady walk, by their motion and by the place.

A *stray* is the gap between where a person is and where a steady walk would have put them,
divided by the time since they were sighted. So it is a velocity.

- **Motion.** A person's *traits* say how they have been moving. They give their *pace*, and a
  *spread* ahead, behind and aside. A *tail* bounds the chance of straying so many spreads.
- **Place.** Where those who were here before, going this way, strayed more than that allows, the
  tail is moved out by a *shift*. It is never moved in, so the worse of the two counts.

Reading a forecast loads no compiled code.
"""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from world.arrays import Floats, Ints
from world.files.documents import Number, Probability, Schema

NEW, STANDING, WALKING, KINDS = 0, 1, 2, 3  # of people. Each has its own weights and tail
PACE, AHEAD, BEHIND, ASIDE, TARGETS = 0, 1, 2, 3, 4  # what the weights give
TRAITS = 8
KNOTS, KNOTS_PER_ROOT = 65, 8  # of a tail
KNOT_SPREADS = (np.arange(KNOTS) / KNOTS_PER_ROOT) ** 2
SIDES = 4  # of a shift: ahead, behind, left and right

LONGEST_PLAN = 3.0  # seconds: a chair that takes longer to stop is beyond any forecast
FASTEST_STRAY = 4.0  # m/s. Nobody is taken to stray faster
LEAST_SPREAD = 0.04  # m/s


class Places(NamedTuple):
    """The P places that have a shift. A place is a small square and a way of going through it."""

    keys: Ints  # (P,), rising. The last is beyond every place, and stands for no shift
    shifts: Floats  # (P, SIDES), m/s

    @classmethod
    def of(cls, keys: Ints, shifts: Floats) -> "Places":
        beyond = np.iinfo(np.int64).max
        return cls(np.append(keys, beyond), np.vstack([shifts, np.zeros(SIDES)]))


NO_PLACES = Places.of(np.empty(0, np.int64), np.empty((0, SIDES)))


class Forecast(NamedTuple):
    """All that is learned of a place's people, as kernels take it."""

    weights: Floats  # (KINDS, TARGETS, TRAITS)
    tails: Floats  # (KINDS, KNOTS), falling from 1 to 0
    farthest: Floats  # (KINDS,): the spreads from which each tail is 0
    places: Places
    radius: float  # of a person, in metres
    margin: float  # by which every risk is multiplied

    @classmethod
    def of(
        cls, weights: Floats, tails: Floats, places: Places, radius: float, margin: float = 1.0
    ) -> "Forecast":
        farthest = (np.count_nonzero(tails, axis=1) / KNOTS_PER_ROOT) ** 2
        return cls(weights, tails, farthest, places, float(radius), float(margin))


BLANK = Forecast.of(np.zeros((KINDS, TARGETS, TRAITS)), np.zeros((KINDS, KNOTS)), NO_PLACES, 0.0)

_Weight = Annotated[Number, Field(ge=-100, le=100)]
_WEIGHTS, _TAILS = BLANK.weights.size, BLANK.tails.size


class ForecastTerms(Schema):
    """A forecast as it is stored. Its places are too many for terms, and lie beside them."""

    weights: Annotated[tuple[_Weight, ...], Field(min_length=_WEIGHTS, max_length=_WEIGHTS)]
    tails: Annotated[tuple[Probability, ...], Field(min_length=_TAILS, max_length=_TAILS)]
    radius: Annotated[Number, Field(gt=0, le=10)]
    horizon: Annotated[Number, Field(gt=0, le=1000)]  # seconds for which it was fitted

    @classmethod
    def of(cls, forecast: Forecast, horizon: float) -> "ForecastTerms":
        weights, tails = (tuple(part.ravel().tolist()) for part in forecast[:2])
        return cls(weights=weights, tails=tails, radius=forecast.radius, horizon=horizon)

    def with_places(self, places: Places, margin: float) -> Forecast:
        weights = np.reshape(self.weights, BLANK.weights.shape)
        tails = np.reshape(self.tails, BLANK.tails.shape)
        return Forecast.of(weights, tails, places, self.radius, margin)

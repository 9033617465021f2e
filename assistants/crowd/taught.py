"""What evidence has taught a guard of either chair, and how that lies in the guard's file."""

import hashlib
from typing import NamedTuple

import numpy as np

from assistants.crowd.terms import CrowdTerms
from assistants.forecast.forecast import NO_PLACES, SIDES, Forecast, ForecastTerms, Places
from assistants.sealed import Sealed
from world.errors import InputError


class Taught(NamedTuple):
    """The terms, which recordings copy, and the forecast's places, which only the file holds."""

    terms: CrowdTerms
    places: Places

    @classmethod
    def read(cls, terms: CrowdTerms, file: Sealed) -> "Taught":
        if terms.outdated:
            return cls(terms, NO_PLACES)
        keys, shifts = file.array("place_keys", "i"), file.array("place_shifts", "f")
        if keys.ndim != 1 or shifts.shape != (len(keys), SIDES) or not np.isfinite(shifts).all():
            raise ValueError("places")  # which the file's reader reports as damage
        return cls(terms, Places(keys.astype(np.int64), np.array(shifts, np.float64, order="C")))

    def arrays(self) -> dict[str, np.ndarray]:
        return {"place_keys": self.places.keys, "place_shifts": self.places.shifts}

    def require_forecast(self) -> ForecastTerms:
        if self.terms.forecast is None:
            raise InputError(str(self.terms.outdated))
        return self.terms.forecast

    @property
    def forecast(self) -> Forecast:
        """The one that is charged by, with its margin."""
        return self.require_forecast().with_places(self.places, self.terms.margin)

    @property
    def digest(self) -> str:
        """Identifies the help given: the room, the safety and the forecast."""
        terms = self.terms
        facts = terms.fingerprint, terms.safety, terms.margin
        if terms.forecast is None:
            text = repr(((*facts, terms.reach), terms.weights, terms.bounds))
            return hashlib.sha256(text.encode()).hexdigest()
        keys, shifts = self.places.keys.astype("<i8"), self.places.shifts.astype("<f8")
        text = repr((facts, terms.forecast.weights, terms.forecast.tails, terms.forecast.radius))
        return hashlib.sha256(text.encode() + keys.tobytes() + shifts.tobytes()).hexdigest()

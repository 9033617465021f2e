"""All that a guard among people has learned and measured. A guarded recording carries a copy."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assistants.built import BuiltTerms
from assistants.description import Assurance, Description
from assistants.forecast.forecast import ForecastTerms
from assistants.guard.terms import LONG_WAIT
from world.files.documents import Number, Probability, Schema, Whole

NO_CRASH = 'P>={:.10g} [G !"crash"]'

_Count = Annotated[Whole, Field(ge=0)]
_Amount = Annotated[Number, Field(ge=0)]


class Measurement(Schema):
    """How one simulated driver fared under a guard. Figures are means over the rounds.

    A step of the powered chair is a tick.
    """

    driver: str
    rounds: _Count
    longest: _Count  # steps, after which a round was cut off
    crashes: Probability
    crashes_low: Probability  # a 95 % interval, by blocks of time
    crashes_high: Probability
    contacts: _Amount | None = None  # that were no crash. Version 1 did not count them
    charged: Probability  # the risk that the ledger took off
    arrivals: Probability
    steps: _Amount
    overrides: _Amount
    steps_in_the_way: _Amount
    longest_wait: _Count  # steps at a standstill, which one round in ten reaches


class CrowdTerms(BuiltTerms):
    """All of a guard among people but its room. A powered chair's guard has such terms too.

    It is proven that the risks charged in an episode add up to at most 1 − `safety`. That crashes
    are no likelier than charged is measured, and `held_back` has the measurements.
    """

    newest_version = 2

    format: Literal["sharewheel-crowd-guard"] = "sharewheel-crowd-guard"
    version: Literal[1, 2] = 2
    safety: Probability
    confirmed: bool  # whether every held-back interval lies within 1 − safety
    margin: Annotated[Number, Field(ge=1, le=1e6)]  # by which every risk is multiplied
    evidence_seconds: _Amount
    evidence_people: _Count
    evidence_step: Annotated[Number, Field(gt=0)] | None = None  # seconds between its sightings
    brisk_pace: _Amount  # metres a second, which one in twenty of them exceeds on average
    held_back: Annotated[tuple[Measurement, ...], Field(min_length=1)]  # the ordinary driver first
    forecast: ForecastTerms | None = None
    tick: Annotated[Number, Field(gt=0)] | None = None  # seconds, if the chair is a powered one
    # What version 1 has in its place. Its crashes were judged by cells, and its safety was wrong.
    reach: Number | None = None
    weights: tuple[Number, ...] | None = None
    bounds: tuple[Number, ...] | None = None

    @model_validator(mode="after")
    def _has_its_forecast(self) -> Self:
        if (self.forecast is None) != (self.version == 1):
            raise ValueError("these terms and their version do not fit. Build the guard again.")
        return self

    @property
    def outdated(self) -> str | None:
        """Why this guard no longer drives, and what to do, if that is so."""
        if self.forecast:
            return None
        return (
            "This guard among people is from release 1.2, which missed some crashes and did not "
            f"know where people turn, so its safety of {self.safety:.10g} does not hold. Build it "
            f"again from the room's file: sharewheel guard ROOM --safety {self.safety:.10g} --out "
            "GUARD.npz"
        )

    @property
    def allowance(self) -> float:
        """The risk that may be taken, at the start of an episode."""
        return first_allowance(self.safety)

    @property
    def supported_safety(self) -> float:
        """The highest safety that the held-back intervals allow one to claim of this guard."""
        return 1 - max(measured.crashes_high for measured in self.held_back)

    @property
    def wait_warning(self) -> str | None:
        """What to tell someone before they choose this guard, if it means long waits."""
        ordinary, (each, unit) = self.held_back[0], self.time_unit
        if ordinary.longest_wait * each < LONG_WAIT:
            return None
        return (
            f"In {self.model}, a safety of {self.safety:g} means long waits: in one round of ten "
            f"the wheelchair stood for {ordinary.longest_wait * each:,.0f} {unit} or more, and "
            f"{ordinary.arrivals:.0%} arrived within {ordinary.longest * each:,.0f}. "
            "A lower safety waits less."
        )

    @property
    def time_unit(self) -> tuple[float, str]:
        """What a measured step comes to in the unit that people are told, and that unit."""
        return (self.tick, "seconds") if self.tick else (1, "steps")

    def describe(self) -> Description:
        ordinary = self.held_back[0]
        return Description(
            "guard",
            Assurance("no_crash", self.safety, any_keys=True, proven=False),
            specs=(NO_CRASH.format(self.safety),),
            human=ordinary.driver,
            allowance=self.allowance,
            success=ordinary.arrivals,
            steps=ordinary.steps,
            overrides=ordinary.overrides,
        )


def first_allowance(safety: float) -> float:
    """1 − safety, rounded down."""
    return max(0.0, 1 - safety - 2.0**-52)

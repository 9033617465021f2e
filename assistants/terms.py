"""The terms of any guard, as a recording's header holds them. They are told apart by format."""

from typing import Annotated

from pydantic import Field

from assistants.crowd.terms import CrowdTerms
from assistants.guard.terms import GuardTerms
from assistants.powered.terms import PoweredTerms

AnyGuardTerms = Annotated[GuardTerms | CrowdTerms | PoweredTerms, Field(discriminator="format")]


def crowd_terms(terms: object) -> CrowdTerms | None:
    """What a guard of either chair has learned and measured of people, if it goes by a forecast."""
    if isinstance(terms, PoweredTerms):
        return terms.crowd
    return terms if isinstance(terms, CrowdTerms) else None

"""The one place where the report looks past a help's description, into the terms of its file.

A guard and a protocol are computed from a model and saved, and a recording carries a copy of
their terms. Those hold checked values that no other help has.
"""

from typing import cast

from assistants.crowd.terms import CrowdTerms
from assistants.guard.terms import GuardTerms
from assistants.interface import Assistant
from assistants.protocol.protocol import Promise, Terms
from driving.recording import Header
from sharewheel.api.safety_maps import is_arrival

StoredTerms = Terms | GuardTerms | CrowdTerms


def stored_terms(header: Header) -> StoredTerms | None:
    """The terms of the guard or protocol in a recording, even if it stood behind an assistant."""
    return header.guard or header.protocol


def terms_of(saved: Assistant) -> StoredTerms:
    """The terms of a guard or a protocol that was read from its file."""
    fields = saved.header_fields()
    return cast(StoredTerms, fields.get("guard") or fields["protocol"])


def checked_values(header: Header) -> tuple[Promise, ...]:
    """Each specification's value for the human alone and with the help, where they were checked."""
    return header.protocol.specs if header.protocol else ()


def unaided_success(header: Header) -> float | None:
    """The chance that the human whom the help was made for arrives without it, if that is known."""
    return next((one.human for one in checked_values(header) if is_arrival(one.spec)), None)

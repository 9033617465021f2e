"""The one place where the report looks past a help's description, into the terms of its file.

A guard and a protocol are computed from a model and saved, and a recording carries a copy of
their terms. Those hold checked values that no other help has.
"""

from assistants.protocol.protocol import Promise
from driving.recording import Header
from sharewheel.api.safety_maps import is_arrival


def checked_values(header: Header) -> tuple[Promise, ...]:
    """Each specification's value for the human alone and with the help, where they were checked."""
    return header.protocol.specs if header.protocol else ()


def unaided_success(header: Header) -> float | None:
    """The chance that the human whom the help was made for arrives without it, if that is known."""
    return next((one.human for one in checked_values(header) if is_arrival(one.spec)), None)

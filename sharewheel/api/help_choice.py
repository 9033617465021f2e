"""Which help someone asks for. Commands, functions, environments and studies all say it so."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from assistants.interface import Assistant
from assistants.stack import Stack
from sharewheel.api.assistants import AssistantLike, assistant_for
from sharewheel.api.inputs import ProtocolLike, as_protocol
from world.errors import InputError
from world.rooms.room import Room


@dataclass(frozen=True, kw_only=True)
class HelpChoice:
    """A choice of help that does not contradict itself. With nothing given, it is no help.

    Attributes
    ----------
    protocol : a stored protocol or guard, or its file
    safety, doubt, objective : those of a guard that is to be built
    assistant, options : other help. With a guard too, the guard stands behind it
    """

    protocol: ProtocolLike | None = None
    safety: float | None = None
    assistant: AssistantLike | None = None
    options: Mapping[str, Any] | None = None
    doubt: float = 0.0
    objective: str | None = None

    def __post_init__(self) -> None:
        if self.safety is not None and self.protocol is not None:
            raise InputError(
                "--safety builds a guard, and --protocol names other help. Keep one, or put the "
                "guard behind that help by naming it with --assistant."
            )
        if self.safety is None and (self.doubt or self.objective):
            raise InputError(
                "--doubt and --objective are for the guard that --safety builds. Add it."
            )
        if self.options and self.assistant is None:
            raise InputError("--option is for an --assistant. Name one.")

    def made_for(
        self, room: Room, progress: Callable[[str], None] | None = None
    ) -> Assistant | None:
        """The help, ready to drive in a room. `progress` is told how a guard's building goes."""
        first = last = None
        if self.assistant is not None:
            first = assistant_for(self.assistant, room, self.options or {})
        if self.protocol is not None:
            last = assistant_for(as_protocol(self.protocol), room, {})
        if self.safety is not None:
            from sharewheel.api.guarding import require_guard  # the solver is slow to load

            last = require_guard(
                room,
                self.safety,
                doubt=self.doubt,
                objective=self.objective,
                storm=False,
                progress=progress,
            )
        return Stack(first, last) if first and last else first or last

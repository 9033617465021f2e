"""Saving and loading the kinds of help that are built once and then kept in a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from assistants.crowd.file import CROWD_ROOM, read_crowd_guard, write_crowd_guard
from assistants.crowd.guard import CrowdGuard
from assistants.guard.file import read_guard, write_guard
from assistants.guard.guard import Guard
from assistants.interface import Assistant
from assistants.protocol.file import read_protocol, write_protocol
from assistants.protocol.protocol import Protocol
from assistants.sealed import Sealed, read_sealed
from world.errors import InputError


class _Format(NamedTuple):
    mark: str  # the array by which a file of this kind is known
    write: Callable[[Any, Path], None]
    read: Callable[[Sealed], Assistant]


_FORMATS: dict[type[Assistant], _Format] = {
    Protocol: _Format("autonomy", write_protocol, read_protocol),
    Guard: _Format("bound", write_guard, read_guard),
    CrowdGuard: _Format(CROWD_ROOM, write_crowd_guard, read_crowd_guard),
}


def save_protocol(protocol: Assistant | None, path: Path | str) -> None:
    """Write a protocol or a guard to a file, whole or not at all.

    Parameters
    ----------
    protocol : the `protocol` of what `synthesize` or `guard` returned
    path : the `.npz` file

    Examples
    --------
    >>> sharewheel.save_protocol(sharewheel.guard("ward", safety=0.7).protocol, "guard.npz")
    """
    if protocol is None:
        raise InputError("There is no protocol to save. See the result's `status` and `notes`.")
    if type(protocol) not in _FORMATS:
        raise InputError("Only a protocol or a guard has a file. Other help is made by its name.")
    _FORMATS[type(protocol)].write(protocol, Path(path))


def load_protocol(path: Path | str) -> Assistant:
    """Read a protocol or a guard. One that is damaged, or was changed after saving, is refused.

    Parameters
    ----------
    path : a file from `save_protocol`, or from `--out` of `synthesize` or `guard`

    Returns
    -------
    An `Assistant`, which every function that takes a `protocol` accepts.

    Examples
    --------
    >>> sharewheel.save_protocol(sharewheel.guard("ward", safety=0.7).protocol, "guard.npz")
    >>> sharewheel.load_protocol("guard.npz").description.kind
    'guard'
    """
    with read_sealed(Path(path)) as file:
        known = (kind for kind in _FORMATS.values() if kind.mark in file)
        return next(known, _FORMATS[Protocol]).read(file)

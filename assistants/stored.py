"""Saving and loading the kinds of help that are built once and then kept in a file."""

from pathlib import Path

from assistants.built import Built
from assistants.crowd.guard import CrowdGuard
from assistants.guard.guard import Guard
from assistants.interface import Assistant
from assistants.powered.guard import PoweredGuard
from assistants.protocol.protocol import Protocol
from assistants.sealed import read_sealed, write_sealed
from world.errors import InputError

_BY_FORMAT: dict[str, type[Built]] = {
    "sharewheel-protocol": Protocol,
    "sharewheel-guard": Guard,
    "sharewheel-crowd-guard": CrowdGuard,
    "sharewheel-powered-guard": PoweredGuard,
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
    if not isinstance(protocol, Built):
        raise InputError("Only a protocol or a guard has a file. Other help is made by its name.")
    write_sealed(Path(path), protocol.terms.model_dump_json(), protocol.digest, protocol.arrays())


def load_protocol(path: Path | str) -> Built:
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
        built = _BY_FORMAT[file.terms.data["format"]].read(file)
        if built and file.seals(built.digest):
            return built
    raise InputError("this help was changed after it was checked. Make it again.", Path(path))

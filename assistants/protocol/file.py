"""The protocol file: three arrays and the terms, sealed."""

from pathlib import Path

import numpy as np

from assistants.protocol.protocol import Protocol, Terms
from assistants.sealed import Sealed, write_sealed
from world.errors import InputError

_ARRAYS = "human", "autonomy", "confidence"


def write_protocol(protocol: Protocol, path: Path) -> None:
    arrays = {name: getattr(protocol, name) for name in _ARRAYS}
    write_sealed(path, protocol.terms.model_dump_json(), protocol.digest, arrays)


def read_protocol(file: Sealed) -> Protocol:
    terms = file.terms.parse(Terms)
    human, autonomy, confidence = (
        np.ascontiguousarray(file.array(name, "f"), dtype=np.float64) for name in _ARRAYS
    )
    protocol = Protocol(terms, human, autonomy, confidence)
    if _well_formed(protocol) and file.seals(protocol.digest):
        return protocol
    mend = "Synthesize it again."
    raise InputError(f"the protocol was changed after it was checked. {mend}", file.terms.path)


def _well_formed(protocol: Protocol) -> bool:
    human, autonomy, confidence = protocol.human, protocol.autonomy, protocol.confidence
    return (
        human.ndim == 2
        and human.shape == autonomy.shape
        and confidence.shape == human.shape[1:]
        and all(0 <= a.min() <= a.max() <= 1 + 1e-9 for a in (human, autonomy, confidence))
        and all(np.abs(strategy.sum(axis=0) - 1).max() < 1e-9 for strategy in (human, autonomy))
    )

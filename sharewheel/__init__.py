"""Shared control with a guarantee.

The public API is the names in `__all__`, and for Gymnasium those of `sharewheel.environment`.
Each is imported on first use, so that the game and `--help` start without the solvers.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sharewheel.registration import register_with_gymnasium
from sharewheel.version import VERSION

if TYPE_CHECKING:  # the one list of public names: `_MODULE_OF` reads it from this file
    from assistants.belief import Belief
    from assistants.guard.episode import Decision
    from assistants.guard.guard import Guard
    from assistants.interface import Assistant
    from assistants.stored import load_protocol, save_protocol
    from learning.fit import Fit
    from learning.monitor import Match
    from learning.scoring import Score
    from learning.weighted import save_human
    from sharewheel.api.assistants import assistant
    from sharewheel.api.checking import export_model, verify
    from sharewheel.api.floors import ImportedMap, import_map
    from sharewheel.api.guarding import guard
    from sharewheel.api.inputs import load_human, load_model, load_recordings
    from sharewheel.api.people import learn, monitor, predict, score
    from sharewheel.api.prediction import Prediction
    from sharewheel.api.real_drives import ImportedDrives, import_drives
    from sharewheel.api.simulation import Simulation, simulate
    from sharewheel.api.solving import synthesize
    from sharewheel.api.tracks import ImportedTracks, import_tracks
    from sharewheel.report.power import PairPower, Power, power
    from synthesis.guard.result import GuardResult
    from synthesis.result import Result
    from synthesis.verdicts import Verdict
    from world.chairs.stick import ChairState
    from world.errors import InputError, NoAnswerError, SharewheelError, StorageError
    from world.models.mdp_file import mdp_from_arrays
    from world.rooms.room import load_room

_MODULE_OF = {
    alias.name: str(line.module)
    for block in ast.parse(Path(__file__).read_bytes()).body
    if isinstance(block, ast.If)
    for line in block.body
    if isinstance(line, ast.ImportFrom)
    for alias in line.names
}

__all__ = sorted(_MODULE_OF)
__version__ = VERSION

register_with_gymnasium()


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'sharewheel' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return list(__all__)

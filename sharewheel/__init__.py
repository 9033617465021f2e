"""Shared control with a guarantee.

The public API is the names in `__all__`, and for Gymnasium those of `sharewheel.environment`.
Each is imported on first use, so that the game and `--help` start without the solvers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sharewheel.registration import register_with_gymnasium
from sharewheel.version import VERSION

if TYPE_CHECKING:  # the same names as below, for editors and type checkers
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

_NAMES_BY_MODULE = {
    "learning.fit": ["Fit"],
    "learning.scoring": ["Score"],
    "assistants.belief": ["Belief"],
    "learning.monitor": ["Match"],
    "learning.weighted": ["save_human"],
    "sharewheel.api.assistants": ["assistant"],
    "sharewheel.api.checking": ["export_model", "verify"],
    "sharewheel.api.floors": ["ImportedMap", "import_map"],
    "sharewheel.api.guarding": ["guard"],
    "sharewheel.api.inputs": ["load_human", "load_model", "load_recordings"],
    "sharewheel.api.people": ["learn", "monitor", "predict", "score"],
    "sharewheel.api.prediction": ["Prediction"],
    "sharewheel.api.real_drives": ["ImportedDrives", "import_drives"],
    "sharewheel.api.simulation": ["Simulation", "simulate"],
    "sharewheel.api.solving": ["synthesize"],
    "sharewheel.api.tracks": ["ImportedTracks", "import_tracks"],
    "sharewheel.report.power": ["PairPower", "Power", "power"],
    "synthesis.guard.result": ["GuardResult"],
    "synthesis.result": ["Result"],
    "synthesis.verdicts": ["Verdict"],
    "assistants.guard.episode": ["Decision"],
    "assistants.guard.guard": ["Guard"],
    "assistants.interface": ["Assistant"],
    "assistants.stored": ["load_protocol", "save_protocol"],
    "world.chairs.stick": ["ChairState"],
    "world.errors": ["InputError", "NoAnswerError", "SharewheelError", "StorageError"],
    "world.models.mdp_file": ["mdp_from_arrays"],
    "world.rooms.room": ["load_room"],
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

__all__ = sorted(_MODULE_OF)
__version__ = VERSION

register_with_gymnasium()


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'sharewheel' has no attribute {name!r}")
    import world

    # A wheel nests `world` and its siblings in this package; a checkout has them beside it.
    module = _MODULE_OF[name]
    nesting = "" if module.startswith("sharewheel.") else world.__name__.removesuffix("world")
    return getattr(import_module(nesting + module), name)


def __dir__() -> list[str]:
    return list(__all__)

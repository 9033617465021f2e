"""Locks on the folders of a study, which several stations may share.

Stations differ in what their drive and their filelock can do, so all of them take one soft lock: a
file that exists while it is held, and names its process. One left by a killed process is taken over
on the same computer. Where the drive has the system's locks, which end with their process, one of
those is taken first and vouches for the soft one. Then any computer can tell that it was left.
"""

import errno
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from world.errors import InputError
from world.files.storage import writing

_LOCK, _SOFT_LOCK = ".lock", ".softlock"
_VOUCHED = ".softlock-vouched"  # exists while the soft lock's holder has the system's lock too
LOCK_FILES = frozenset({_LOCK, _SOFT_LOCK, _VOUCHED})
_NO_SYSTEM_LOCK = errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS, errno.EINVAL
_PATIENCE = 120  # seconds; a station holds the whole study only while it gives out an order
_in_turn = threading.RLock()  # a server's threads queue here, as the drive can only be polled
_held_here: set[Path] = set()  # by this process, which need not ask the drive about them


class InUse(InputError):
    """Another station has the folder."""


@contextmanager
def holding_study(folder: Path) -> Iterator[None]:
    """Keep other stations out of a study's folder for a moment, after waiting for them."""
    refusal = f"Another station has kept {folder} locked for two minutes."
    with _in_turn, _holding(folder, _PATIENCE, refusal):
        yield


@contextmanager
def holding_participant(home: Path, participant: str) -> Iterator[None]:
    """Keep a participant's folder from a second window. Enter while `holding_study`."""
    with _holding(home, 0, f"The study of {participant!r} is open in another window."):
        yield


def is_held(home: Path) -> bool:
    """Whether the participant of that folder is at a station now. Ask while `holding_study`."""
    if home.absolute() in _held_here:
        return True
    try:
        if (home / _SOFT_LOCK).exists():
            _acquire(home, 0).close()
    except Timeout:
        return True
    except OSError:  # a folder that only another account may write to
        return False
    return False


def mend_for_stale_lock(folder: Path) -> str:
    """What to add to a refusal if nothing vouches for the folder's lock, which may be left over."""
    soft = folder / _SOFT_LOCK
    doubtful = soft.exists() and not (folder / _VOUCHED).exists()
    return f" If it is open on no computer, delete {soft}." if doubtful else ""


@contextmanager
def _holding(folder: Path, seconds: float, refusal: str) -> Iterator[None]:
    with writing(folder):
        try:
            held = _acquire(folder, seconds)
        except Timeout:
            raise InUse(refusal + mend_for_stale_lock(folder)) from None
    with held:
        yield


def _acquire(folder: Path, seconds: float) -> ExitStack:
    """The locks, held. Raises Timeout if another has them for longer than `seconds`."""
    soft, vouched = folder / _SOFT_LOCK, folder / _VOUCHED
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        if can_vouch := _has_system_locks(folder):
            held.enter_context(FileLock(folder / _LOCK, timeout=seconds))
            if vouched.exists():  # by a process whose lock has ended
                soft.unlink(missing_ok=True)
        held.enter_context(SoftFileLock(soft, timeout=seconds))
        vouched.unlink(missing_ok=True)
        if can_vouch:
            vouched.touch()
            held.callback(vouched.unlink, missing_ok=True)
        _held_here.add(folder.absolute())
        held.callback(_held_here.discard, folder.absolute())
        return held.pop_all()


def _has_system_locks(folder: Path) -> bool:
    """filelock is not asked, as some versions fall back unseen to a lock that others ignore."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in _NO_SYSTEM_LOCK:
                raise
            return False
    return True

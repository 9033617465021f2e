"""Drafts: the hidden `.part` files that are written first and then renamed to their real names.

A process that is killed leaves its drafts behind, and they may hold participants' data. So a
draft's name says which process on which computer writes it, and the next writer in that folder
removes those whose process is gone.
"""

import os
import re
import secrets
import socket
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_DRAFT_NAME = re.compile(r"\.([0-9a-f]{8})-([0-9]{1,9})-[0-9a-f]{16}\.part")
_ABANDONED_AFTER = 3600  # seconds without a change, where the process cannot be asked
_CLOCK_SLACK = 60  # seconds by which a file's time may lag behind this computer's clock


def new_draft(folder: Path) -> Path:
    """An unused name in `folder` for a draft of this process."""
    return folder / f".{_this_computer()}-{os.getpid()}-{secrets.token_hex(8)}.part"


def leftover_drafts(folder: Path, *, deep: bool = False) -> list[Path]:
    """The drafts in `folder` that nobody is writing any more.

    With `deep`, as for a withdrawal, the folders below are searched too, and another computer's
    drafts are listed however new they are.
    """
    left = []
    for path in folder.rglob(".*.part") if deep else folder.glob(".*.part"):
        if named := _DRAFT_NAME.fullmatch(path.name):
            computer, process = named.groups()
            with suppress(OSError):  # its writer has just renamed it
                changed = path.stat().st_ctime
                if computer == _this_computer():
                    in_use = _may_be_writing(int(process), changed)
                else:
                    in_use = time.time() - changed < _ABANDONED_AFTER and not deep
                if path.is_file() and not in_use:
                    left.append(path)
    return sorted(left)


def discard(files: Iterable[Path]) -> None:
    """Delete the files, passing over those that are gone or cannot be deleted."""
    for file in files:
        with suppress(OSError):
            file.unlink()


def _this_computer() -> str:
    return f"{zlib.crc32(socket.gethostname().encode('utf-8', 'replace')):08x}"


def _may_be_writing(process_id: int, changed: float) -> bool:
    """A process that began after the draft's last change only has a dead one's number."""
    if process_id == os.getpid():
        return True
    import psutil  # only now, as a folder seldom holds another process's drafts

    try:
        process = psutil.Process(process_id)
        alive = process.status() != psutil.STATUS_ZOMBIE
        return bool(alive and process.create_time() <= changed + _CLOCK_SLACK)
    except psutil.NoSuchProcess:
        return False
    except psutil.Error:  # another user's
        return True

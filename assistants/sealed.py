"""Sealed archives: a NumPy `.npz` of arrays, some terms as JSON, and a seal over both."""

import hashlib
import json
import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from world.errors import InputError
from world.files.documents import Document
from world.files.storage import atomic_file
from world.machine.memory import require_memory
from world.rooms.room import Room

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, tokenize.TokenError, SyntaxError, EOFError, OSError),
    *(KeyError, IndexError, ValueError, TypeError, RuntimeError, OverflowError),
)


def write_sealed(path: Path, terms: str, digest: str, arrays: Mapping[str, np.ndarray]) -> None:
    entries = {"terms": np.array(terms), "seal": np.array(_seal(terms, digest)), **arrays}
    with (
        atomic_file(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, array in entries.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, array, allow_pickle=False)


def room_array(room: Room) -> np.ndarray:
    return np.array(room.model_dump_json())


class Sealed:
    """An open archive. Get one from `read_sealed`."""

    def __init__(self, path: Path, archive: zipfile.ZipFile):
        self._archive = archive
        self._text, self._seal = (str(self.array(name, "U")) for name in ("terms", "seal"))
        self.terms = Document(path, "", json.loads(self._text))

    def __contains__(self, name: str) -> bool:
        return f"{name}.npy" in self._archive.namelist()

    def array(self, name: str, kind: str) -> np.ndarray:
        """One array, after making sure that its header claims no more than the file holds."""
        info = self._archive.getinfo(f"{name}.npy")
        with self._archive.open(info) as entry:
            np.lib.format.read_magic(entry)
            shape, _, dtype = np.lib.format.read_array_header_1_0(entry)
            size = math.prod(shape) * dtype.itemsize
            if dtype.kind != kind or not 0 < size <= info.file_size:
                raise ValueError(name)
            mend = "Use a machine with more."
            require_memory(str(self._archive.filename), max(shape, default=1), 2 * size, mend)
            entry.seek(0)
            return np.lib.format.read_array(entry, allow_pickle=False)

    def room(self, name: str) -> Room:
        """The room that was stored by `room_array`."""
        return Document(self.terms.path, "", json.loads(str(self.array(name, "U")))).parse(Room)

    def seals(self, digest: str) -> bool:
        return self._seal == _seal(self._text, digest)


@contextmanager
def read_sealed(path: Path) -> Iterator[Sealed]:
    """Whatever cannot be read inside the block is reported as damage."""
    if not path.is_file():
        raise InputError("there is no such file. Check the name and the folder.", path)
    try:
        with zipfile.ZipFile(path) as archive:
            yield Sealed(path, archive)
    except _DAMAGE:
        mend = "Make it again with `guard` or `synthesize`."
        raise InputError(f"this is no protocol or guard, or a damaged one. {mend}", path) from None


def _seal(terms: str, digest: str) -> str:
    """Catches accidents and careless edits. It is no signature: `verify` recomputes the values."""
    return hashlib.sha256((terms + digest).encode("utf-8", "replace")).hexdigest()

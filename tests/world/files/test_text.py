"""Bytes become the same text at any size, and in every encoding that the manual lists."""

from pathlib import Path

import numpy as np
import pytest

from world.errors import InputError
from world.files import text

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-32"]
TEXTS = ["S.T\n", "a,b\n“x”,€ 5\n", "1,2\n" * 500 + "Zoë,Zoé\n", "# coding: cp1252\nZoë\n", ""]


@pytest.mark.parametrize("block", [64, 2**21])
@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
def test_each_encoding(encoding, block, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", block)
    for written in TEXTS + ["名前 = '😀!!@@##'\n"] * (encoding in UNICODE):
        Path("a").write_bytes(written.replace("\n", "\r\n").encode(encoding))
        assert text.read_text(Path("a")) == written


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
def test_random_scraps(encoding):
    rng = np.random.default_rng(0)
    for _ in range(300):
        written = "".join(rng.choice([*"ab,.#1\n\t", "é ", "“a", "€ ", "ñ."], rng.integers(1, 30)))
        Path("a").write_bytes(written.encode(encoding))
        assert text.read_text(Path("a")) == written


def test_zeros_are_no_text():
    for data in (b"a\n" + bytes(9), bytes(range(256)) * 4, "no mark\n".encode("utf-16-le")):
        Path("a").write_bytes(data)
        with pytest.raises(InputError, match="not a text file"):
            text.read_text(Path("a"))

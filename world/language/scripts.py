"""The order of letters on a line, and where a line may break, in any script."""

import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

import regex
from bidi import algorithm
from fontTools.unicodedata import script

_ZERO_WIDTH_SPACE = "\u200b"
_JOINERS = "\u200c\u200d"
_KEPT = f"\n\u00a0\u200e\u200f{_ZERO_WIDTH_SPACE}{_JOINERS}"  # unprintable, but they mean something
_RIGHT_TO_LEFT = {"R", "AL", "AN"}

# A grapheme, with the Thai and Lao vowels round it that are letters and not marks.
_CLUSTER = r"(?>\p{Logical_Order_Exception}*\X[ะาำๅๆฯະາຳໆ\u200c\u200d]*)"
# Between spaces, only Chinese and Japanese break, and by Unicode's line-breaking classes not
# after an opening mark, nor before a closing one or a small kana.
_WIDE = r"[[\p{ea=W}\p{ea=F}]--\p{Hangul}]"
_OPENS = r"[\p{lb=OP}\p{Pi}]"
_CLINGS = r"[\p{lb=CL}\p{lb=CP}\p{lb=EX}\p{lb=IS}\p{lb=NS}\p{lb=CJ}\p{lb=IN}\p{lb=PO}\p{Pf}]"
_BREAK = rf"(?! )(?:(?<=[ \u200b])|(?<!{_OPENS})(?!{_CLINGS})(?:(?<={_WIDE})|(?={_WIDE})))"
_WORD = rf"(?V1){_CLUSTER}+?(?:{_BREAK}|\Z)"


class Run(NamedTuple):
    """Text in one script and direction, in the order in which it is read."""

    text: str
    script: str  # ISO 15924
    backward: bool  # right to left


def printable(text: str) -> str:
    """Control characters become spaces, and other invisible ones go."""
    return "".join(
        letter if letter.isprintable() or letter in _KEPT else " "
        for letter in text
        if letter in _KEPT or unicodedata.category(letter) != "Cf"
    )


def reads_backward(text: str) -> bool:
    """Whether a paragraph runs from right to left, which its first letter decides."""
    return not text.isascii() and algorithm.get_base_level(text) == 1


def runs(line: str, backward: bool) -> list[Run]:
    """A printable line's runs from left to right, in a paragraph that is `backward` or not."""
    if line.isascii() and not backward:
        return [Run(line, "Latn", False)]
    marked = zip(line, _levels(line, backward), _scripts(line), strict=True)
    found = [
        (level, Run("".join(letter for letter, *_ in letters), tag, level % 2 == 1))
        for (level, tag), letters in groupby(marked, key=lambda mark: mark[1:])
    ]
    for least in range(max((level for level, _ in found), default=0), 0, -1):
        stretches = groupby(found, key=lambda run: run[0] >= least)
        found = [run for deep, part in stretches for run in list(part)[:: -1 if deep else 1]]
    return [run for _, run in found]


def _levels(line: str, backward: bool) -> list[int]:
    """Unicode's embedding levels. The library drops joiners, and does not pair brackets."""
    if not backward and _RIGHT_TO_LEFT.isdisjoint(map(unicodedata.bidirectional, line)):
        return [0] * len(line)
    storage = algorithm.get_empty_storage()
    storage |= {"base_level": int(backward), "base_dir": "LR"[backward]}
    algorithm.get_embedding_levels(line, storage)
    letters = list(storage["chars"])
    algorithm.explicit_embed_and_overrides(storage, False)
    algorithm.resolve_weak_types(storage, False)
    algorithm.resolve_neutral_types(storage, False)
    algorithm.resolve_implicit_levels(storage, False)
    levels: list[int] = []
    opened = []
    for letter in letters:
        level, kind = letter["level"], unicodedata.category(letter["ch"])
        if kind == "Ps":
            opened.append(level)
        elif kind == "Pe" and opened:
            level = opened.pop()
        levels.append(levels[-1] if letter["orig"] == "BN" and levels else level)
    return levels


def _scripts(line: str) -> Iterator[str]:
    """Digits, spaces and marks go with the letters before them."""
    tags = [script(letter) for letter in line]
    own = [tag for tag in tags if tag not in ("Zyyy", "Zinh")]
    current = own[0] if own else "Latn"
    for tag in tags:
        current = current if tag in ("Zyyy", "Zinh") else tag
        yield current


def clusters(text: str) -> list[str]:
    """The text in pieces that are never parted: a letter with its marks, vowels and ties."""
    return regex.findall(_CLUSTER, text)


def wrap(paragraph: str, fits: Callable[[str], bool]) -> list[str]:
    """Lines that fit. They break between words, or in a word that is longer than a line."""
    lines = [""]
    for word in regex.findall(_WORD, paragraph):
        for piece in [word] if fits(word.rstrip()) else clusters(word):
            if lines[-1] and not fits((lines[-1] + piece).rstrip()):
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]

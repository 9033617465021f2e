"""The columns that `export` adds to a table of moves, and that a lab's own table may lack.

A lab's table may also use one of their names for something else, such as a `block` of A and B.
So a cell that does not fit is passed over with a warning, and not refused.
"""

import json
from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache, partial
from typing import Any, TypeVar, get_args

import numpy as np
from pydantic import ValidationError

from assistants.description import AssistantRecord
from assistants.interface import Fact
from driving.recording import CrashRule, HelpKind
from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.csv_file import Row
from sharewheel.moves_csv.own_columns import fact_columns, read_fact
from world.arrays import Floats
from world.errors import InputError, log
from world.files.text import straighten
from world.rooms.chair_figures import POWERED, ChairFigures
from world.rooms.exits import goal_named
from world.rooms.habits import parse_habit
from world.rooms.room import Room

T = TypeVar("T")
_LARGEST = 1e12  # amount that a recording stores
_TRUTHS = {"1": True, "1.0": True, "true": True, "0": False, "0.0": False, "false": False}


class Extras:
    """Reads those columns from the table that `any_row` is of, and warns of each only once."""

    def __init__(self, any_row: Row):
        self._mentioned: set[str] = set()
        self._fact_columns = fact_columns(any_row)
        if self._fact_columns and any_row.commas:
            log.warning(
                "%s has decimal commas, but a fact such as 3,2 may be a cell, and so stays text. "
                "To import facts as numbers, save the table with decimal points.",
                any_row.path,
            )

    def header(self, row: Row, room: Room) -> dict[str, Any]:
        """The fields of a recording's header. An assistant's name stays text: nothing is loaded."""
        assistant, kind = self._assistant(row), None
        if assistant is None:
            kind = self._read(row, "help", lambda column: row.word(column, get_args(HelpKind)))
        # A table carries no terms. Its `safety` is that of a guard, alone or behind an assistant.
        safety = self._number(row, "safety", 1) if assistant or kind == "guard" else None
        chair = _chair(row)
        flags = ("give_way", "imported_log", "mapless") if chair else ()
        return {
            "room": room.with_chair(chair),
            **{name: self._truth(row, name) for name in flags},
            "block": self._read(row, "block", row.whole) or None,
            "assistant": assistant,
            "imported_help": kind if safety is None else "guard",
            "imported_safety": safety,
            "imported_doubt": None if safety is None else self._number(row, "doubt", 1) or None,
            "auto_wait": self._truth(row, "auto_wait"),
            "habit": self._parsed(row, "habit", lambda text: str(parse_habit(text))),
            "crash_rule": "bodies" if chair else self._crash_rule(row, room),
            "tracks": None if room.movers.has_model else self._read(row, "tracks", row.text),
        }

    def episode(self, row: Row, room: Room) -> dict[str, Any]:
        """The fields of an `Episode`, from its first row."""
        return {
            "started": self._parsed(row, "started", _in_utc) or "",
            "goal": self._parsed(row, "goal", lambda text: goal_named(room, text)),
            "moment": None if room.movers.has_model else self._read(row, "moment", row.whole),
        }

    def notes(self, table: ByColumn, room: Room) -> dict[str, Any]:
        """The notes of the rows' steps, as in `Columns`. The grid's contacts are not read."""
        notes = {
            "reaction": table.numbers("reaction", _LARGEST),
            "confidence": table.numbers("confidence", 1),
            "risk": self._numbers(table, "risk", 1),
            "allowance": self._numbers(table, "allowance", _LARGEST),
            "round_trip": self._numbers(table, "round_trip", _LARGEST),
            "device": table.read("device", self._device),
            "automatic": table.read("automatic", self._truth),
        }
        if room.chair:
            notes |= {n: table.read(n, self._truth) for n in ("bumped", "in_the_way", "late")}
            notes["clearance"] = self._numbers(table, "clearance", _LARGEST)
            notes["contacts"] = table.read("other_contacts", self._count)
        return notes

    def facts(self, table: ByColumn) -> dict[str, list[Fact | None]]:
        """The help's own facts of the rows' steps."""
        return {name: table.read(column, read_fact) for column, name in self._fact_columns.items()}

    def _numbers(self, table: ByColumn, column: str, most: float) -> Floats:
        try:
            return table.numbers(column, most)
        except InputError:
            return np.array(table.read(column, partial(self._number, most=most)), np.float64)

    def _device(self, row: Row, column: str) -> str | None:
        device = self._read(row, column, row.text)
        return None if device is None or device.lower() == "simulated" else device.lower()

    def _count(self, row: Row, column: str) -> int:
        return self._read(row, column, row.whole) or 0

    def _crash_rule(self, row: Row, room: Room) -> str:
        """A table among people that names no rule is from before there were two."""
        named = self._read(row, "crash_rule", lambda column: row.word(column, get_args(CrashRule)))
        return "bodies" if room.movers.has_model else named or "cells"

    def _assistant(self, row: Row) -> AssistantRecord | None:
        """`help` names an assistant in the rows that have its `options`, be they only `{}`.

        Beside a digest these columns are surely ours, and bad options are then refused.
        """
        options = self._parsed(row, "options", _json_object) if row.text("help") else None
        digest = self._read(row, "source_digest", row.text)
        if options is None:
            if digest and row.text("help"):
                mend = "Give them as JSON, or as {} for none."
                raise row.error(f"the options of {row.text('help')[:60]!r} cannot be read. {mend}")
            return None
        return AssistantRecord(name=row.text("help"), options=options, source_digest=digest)

    def _number(self, row: Row, column: str, most: float) -> float | None:
        return self._read(row, column, lambda _: row.number(column, most))

    def _truth(self, row: Row, column: str) -> bool:
        return bool(self._read(row, column, lambda _: _TRUTHS[row.word(column, list(_TRUTHS))]))

    def _parsed(self, row: Row, column: str, parse: Callable[[str], T]) -> T | None:
        """For a `parse` whose InputError does not know the line."""

        def read(_: str) -> T:
            try:
                return parse(row.text(column))
            except InputError as error:
                raise row.error(f"{column} is {row.text(column)[:60]!r}. {error}") from None

        return self._read(row, column, read)

    def _read(self, row: Row, column: str, read: Callable[[str], T]) -> T | None:
        try:
            return read(column) if row.has(column) else None
        except InputError as error:
            if column not in self._mentioned:
                self._mentioned.add(column)
                log.warning("%s Such cells are imported as empty.", error)
            return None


def _chair(row: Row) -> ChairFigures | None:
    """That of an episode's first row. A lab's own `chair` column may say anything but "powered"."""
    if row.text("chair").lower() != POWERED:
        return None
    try:
        return _figures(straighten(row.text("chair_figures")))
    except ValidationError:
        mend = "Give them as JSON on an episode's first row, as `export` does."
        raise row.error(f"the powered chair's chair_figures cannot be read. {mend}") from None


@lru_cache(maxsize=16)
def _figures(text: str) -> ChairFigures:
    return ChairFigures.model_validate_json(text)


def _in_utc(text: str) -> str:
    try:
        if (given := datetime.fromisoformat(text)).tzinfo:
            return given.astimezone(UTC).isoformat(timespec="microseconds")
    except (ValueError, OverflowError):
        pass
    raise InputError("Write a time with its zone, such as 2026-05-04T09:30:00+02:00.")


def _json_object(text: str) -> dict[str, Any]:
    """Only what a recording's header can store again: finite numbers, and whole characters."""
    try:
        try:
            given = json.loads(text)
        except ValueError:
            given = json.loads(straighten(text))
        options = AssistantRecord(name="any", options=given).options
        json.dumps(options, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        raise InputError('Write the options as JSON, such as {"reach": 2} or {}.') from None
    return options

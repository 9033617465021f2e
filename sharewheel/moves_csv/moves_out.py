"""From recordings to tidy tables: a row for each step, episode, answer, score or participant."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from driving.measures import MEASURES
from driving.recording import Header, Recording
from sharewheel.moves_csv import codebook, people_table, rows
from sharewheel.moves_csv.csv_file import FACT, write_csv
from sharewheel.moves_csv.grid_in import cell_columns
from sharewheel.moves_csv.moves_in import COLUMNS
from sharewheel.moves_csv.own_columns import OPTION, column_for
from sharewheel.moves_csv.people_table import people_blocks
from sharewheel.moves_csv.rows import Cells
from sharewheel.moves_csv.setups import ConditionLabels
from sharewheel.moves_csv.steps_out import step_block
from sharewheel.moves_csv.ticks_in import COMMAND, STATE, STICK
from world.chairs.kinds import chair_of
from world.files.storage import all_or_none, file_name, require_name
from world.files.text import as_seen
from world.rooms.room import Room
from world.rooms.writing import save_room

# Columns are only ever added at the end, for scripts that go by position. Last of all come those
# that an assistant adds.
_ABOUT, _SETTING = ("condition", "source"), ("site", "block", "help", "safety")
_SETUP = ("options", "source_digest", "doubt", "auto_wait", "habit", "tracks")
_RULES, _POWERED = ("chair", "crash_rule", "give_way"), ("chair_figures", "imported_log", "mapless")
_MOVE = ("command", "override", "reaction", "confidence", "outcome")
_END_OF_STEPS = (
    *(*_ABOUT, *_SETTING, "risk", "allowance", "device", "started"),
    *("automatic", "goal", "in_the_way", "met", "people", "next_people", "moment", *_SETUP),
    *(*_RULES, "other_contacts", "clearance", "bumped", "round_trip", "late"),
)
_TICKS = (
    *(*_POWERED, "time", *STATE[2:], *STICK, *COMMAND),
    *("asked_speed", "asked_turn", "command_speed", "command_turn", "seen_ago"),
    *(f"next_{name}" for name in (*STATE[2:], "seen_ago")),
)
_EPISODES = (
    *(*COLUMNS[:3], *_ABOUT, "outcome", "steps", "overrides", "mean_reaction", "interruptions"),
    *("promised_success", "started", "own_start", *_SETTING, "device", "success"),
    *("study", "counted", "compared_as", "steps_on_arrival", "presses", "crash_in_override"),
    *("goal", "exit", "reached_goal", "steps_in_the_way", "moment", "proven", "objective", *_SETUP),
    *(*_RULES, *_POWERED, "round_trip", "late"),
)
_FURTHER_MEASURES = [name for name in MEASURES if name not in (*_EPISODES, "reaction")]
_RATINGS = (
    *("participant", "room", *_ABOUT, "question", "text", "rating", "scale"),
    *("answer", "kind", "when", *_SETTING, "study", "counted"),
    *("compared_as", "score", "reversed", "points"),
)
_SCORES = (
    *("participant", *_ABOUT, "score", "value", "scale", "items", "alpha", "when"),
    *(*_SETTING, "study", "counted", "compared_as"),
)
_PARTICIPANTS = (
    *("participant", "study", "site", "source", "order"),
    *("enrolled", "consent", "consent_time", "left_out"),
)


@dataclass
class Context:
    """What the studies that the recordings belong to add to the tables."""

    standing: dict[Path | None, Cells] = field(default_factory=dict)  # `study` and `counted`
    participants: list[Cells] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)  # what each question's text allows


class _Table(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Cells]
    needed: bool = True


def export(
    recordings: Sequence[Recording],
    path: Path,
    rooms: Path | None = None,
    context: Context | None = None,
) -> list[Path]:
    """Write the steps to `path` and the other tables beside it, all or none. Return the files.

    If a folder of `rooms` is given, each room's file is written there, for `import`.
    """
    require_name(path, ".csv")
    context, names = context or Context(), room_names(recordings)
    tables = _tables(list(_with_cells(recordings, names, context)), context)
    files = {name: path.with_stem(f"{path.stem}-{name}") for name in [*tables, "codebook"]}
    files["steps"] = path
    # An empty table is written only over an earlier export's, which would pass for this one's.
    tables = {name: table for name, table in tables.items() if table.needed or files[name].exists()}
    columns = {name: table.columns for name, table in tables.items()}
    meanings = codebook.codebook(columns, recordings, context.answers)
    tables["codebook"] = _Table(codebook.COLUMNS, meanings)
    layouts = {rooms / f"{file_name(n)}.toml": (room, n) for room, n in names.items() if rooms}
    with all_or_none():
        for name, table in tables.items():
            write_csv(files[name], table.columns, table.rows)
        for file, (room, name) in layouts.items():
            save_room(room.with_chair(None), file, name)
    return [*(files[name] for name in tables), *layouts]


def _tables(described: list[tuple[Cells, Recording]], context: Context) -> dict[str, _Table]:
    numbered = list(_numbered(described))
    played = [
        (about | {"episode": number}, recording.header, episode)
        for about, recording, numbers in numbered
        for number, episode in zip(numbers, recording.episodes, strict=True)
    ]
    answered = [(about, answer) for about, recording in described for answer in recording.answers]
    rooms = [recording.room for _, recording in described]
    before = cell_columns(max((len(room.vacuum) for room in rooms if not room.chair), default=0))
    after = [f"next_{name}" for name in before]
    ticks = _TICKS if any(room.chair for room in rooms) else ()
    facts = {column_for(FACT, name) for *_, episode in played for name in episode.columns.facts}
    options = {column for about, _ in described for column in about if column.startswith(OPTION)}
    scores = list(rows.score_rows(answered))
    return {
        "steps": _Table(
            [*COLUMNS, *before[2:], *_MOVE, *after, *_END_OF_STEPS, *ticks, *sorted(facts)],
            (step_block(*each) for each in played),
        ),
        "episodes": _Table(
            [*_EPISODES, *_FURTHER_MEASURES, *sorted(options)],
            (row for each in numbered for row in rows.episode_rows(*each)),
        ),
        "ratings": _Table(
            _RATINGS, (about | rows.answer_cells(one) for about, one in answered), bool(answered)
        ),
        "scores": _Table(_SCORES, scores, bool(scores)),
        "participants": _Table(_PARTICIPANTS, context.participants, bool(context.participants)),
        "people": _Table(
            [*people_table.COLUMNS, "time"],
            (
                block
                for about, header, episode in played
                for block in people_blocks(about, episode.columns, chair_of(header.room))
            ),
            any(not room.movers.has_model or (room.chair and room.vacuum) for room in rooms),
        ),
    }


def room_names(recordings: Sequence[Recording]) -> dict[Room, str]:
    """Each room's name, with part of a digest where different rooms share one.

    A room is the same room on either chair.
    """
    digests = {
        room: _digest(room.with_chair(None)) for room in dict.fromkeys(r.room for r in recordings)
    }
    by_name = defaultdict(set)
    for room, digest in digests.items():
        by_name[room.name].add(digest)
    return {
        room: f"{room.name}-{digest[:6]}" if len(by_name[room.name]) > 1 else room.name
        for room, digest in digests.items()
    }


def _digest(room: Room) -> str:
    """The fingerprint leaves out who walks there, which makes another room for an analysis."""
    if not (identity := room.movers.identity):
        return room.fingerprint
    return hashlib.sha256(ascii((room.fingerprint, identity)).encode()).hexdigest()


def _with_cells(
    recordings: Sequence[Recording], names: Mapping[Room, str], context: Context
) -> Iterator[tuple[Cells, Recording]]:
    """Each recording with the cells that all its rows share.

    `analysed` is in no table. It says whether the report pools the recording with others.
    """
    left_out = {(p["study"], p["participant"]) for p in context.participants if p["left_out"]}
    described = [
        rows.header_cells(r.header) | {"room": names[r.room]} | context.standing.get(r.path, {})
        for r in recordings
    ]
    real = {about.get("study") for about in described if about["source"] != "simulated"}
    analysed: dict[str | None, list[Header]] = {about.get("study"): [] for about in described}
    for about, recording in zip(described, recordings, strict=True):
        study = about.get("study")
        beside_people = about["source"] == "simulated" and study in real
        about["analysed"] = not beside_people and (study, about["participant"]) not in left_out
        if about["analysed"] and (recording.episodes or recording.answers):
            analysed[study].append(recording.header)
    labels = {study: ConditionLabels(own, study is not None) for study, own in analysed.items()}
    for about, recording in zip(described, recordings, strict=True):
        yield about | {"compared_as": labels[about.get("study")](recording.header)}, recording


def _numbered(
    described: list[tuple[Cells, Recording]],
) -> Iterator[tuple[Cells, Recording, list[int]]]:
    """An episode keeps its number, unless that participant already has it in that room."""
    taken: dict[tuple[str, str], set[int]] = defaultdict(set)
    in_turn = sorted(described, key=lambda each: (each[1].participant, each[1].header.started))
    for about, recording in in_turn:
        used = taken[as_seen(recording.participant), as_seen(about["room"])]
        numbers = [episode.number for episode in recording.episodes]
        shift = max(used) + 1 - min(numbers) if used.intersection(numbers) else 0
        used.update(numbers := [number + shift for number in numbers])
        yield about, recording, numbers

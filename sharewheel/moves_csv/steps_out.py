"""The cells of an episode's steps, on either chair: a whole column of them under each name."""

from typing import Any

import numpy as np

from driving.recording import Episode, Header
from sharewheel.moves_csv.csv_file import FACT, Block
from sharewheel.moves_csv.grid_in import cell_columns
from sharewheel.moves_csv.own_columns import column_for
from sharewheel.moves_csv.ticks_in import COMMAND, STATE, STICK
from world.chairs.columns import Columns
from world.chairs.kinds import chair_of
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Action

_WORDS = np.array([action.word for action in Action])
_FLAGS = ("automatic", "bumped", "late")
_AMOUNTS = ("confidence", "risk", "allowance", "round_trip", "clearance")
_DECIMALS = 6  # of what is there to be read, and of reaction times


def step_block(about: dict[str, Any], header: Header, episode: Episode) -> Block:
    """`about` has the cells that all its rows share."""
    columns, count, room = episode.columns, len(episode.steps), header.room
    block = about | {
        "step": np.arange(count),
        "goal": episode.goal,
        "moment": episode.moment,
        "override": columns.overridden.astype(int),
        "reaction": columns.numbers("reaction").round(_DECIMALS),
        "outcome": _on_last(episode.outcome, count),
        "met": _on_last(columns.met, count),
        "started": _on_last(episode.started, count)[::-1],
        "chair_figures": _on_last(about.get("chair_figures"), count)[::-1],
    }
    block |= {name: columns.counts(name) if name in columns.notes else 0 for name in _FLAGS}
    block |= {name: columns.numbers(name) for name in _AMOUNTS if name in columns.notes}
    block |= {column_for(FACT, name): facts for name, facts in columns.facts.items()}
    if "device" in columns.notes:
        block["device"] = [device or about["device"] for device in columns.notes["device"]]
    if columns.sightings:
        block |= _people(columns, header)
    return block | (_ticks(columns, room.chair) if room.chair else _moves(columns))


def _moves(columns: Columns) -> Block:
    names = cell_columns(columns.states.shape[1] // 2 - 1)
    block: Block = {"action": _WORDS[columns.keys], "command": _WORDS[columns.commands]}
    for name, cells in zip(names, columns.states.T, strict=True):
        block |= {name: cells[:-1], f"next_{name}": cells[1:]}
    return block


def _ticks(columns: Columns, chair: ChairFigures) -> Block:
    """The state after a tick is the next row's, so only the last row gives it."""
    count = len(columns)
    block: Block = {"time": (chair.tick * np.arange(count)).round(_DECIMALS)}
    for name, values in zip(STATE, columns.states.T, strict=True):
        block |= {name: values[:-1], f"next_{name}": _on_last(values.item(-1), count)}
    for kind, names, sticks in (
        ("asked", STICK, columns.keys),
        ("command", COMMAND, columns.commands),
    ):
        block |= zip(names, sticks.T, strict=True)
        speed, turn = rates_of(sticks, chair).round(_DECIMALS).T
        block |= {f"{kind}_speed": speed, f"{kind}_turn": turn}
    return block


def rates_of(sticks: np.ndarray, chair: ChairFigures) -> np.ndarray:
    """(n, 2): the speed in m/s and the turn in rad/s that each stick or command stands for."""
    top_speeds = np.where(sticks[:, 0] < 0, chair.reverse_speed, chair.top_speed)
    return np.column_stack([sticks[:, 0] * top_speeds, sticks[:, 1] * chair.top_turn])


def _people(columns: Columns, header: Header) -> Block:
    assert columns.sightings is not None
    latest, ages = columns.sightings.in_steps(len(columns), chair_of(header.room).step_seconds)
    people = np.array([len(seen) for seen in columns.sightings.people])[latest]
    block: Block = {"people": people[:-1], "next_people": people[1:]}
    block["in_the_way"] = columns.counts("in_the_way")
    if header.crash_rule == "bodies":
        block["other_contacts"] = columns.counts("contacts")
    if header.room.chair:
        block |= {"seen_ago": ages[:-1], "next_seen_ago": _on_last(ages.item(-1), len(columns))}
    return block


def _on_last(cell: object, count: int) -> list[object]:
    return [None] * (count - 1) + [cell]

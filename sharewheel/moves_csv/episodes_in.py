"""From the rows of one recording to its episodes. Every step is checked by the room's chair."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from driving.recording import Episode, Header
from driving.steps import Steps
from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.csv_file import Row
from sharewheel.moves_csv.extras import Extras
from sharewheel.moves_csv.grid_in import grid_columns
from sharewheel.moves_csv.people_table import PeopleTable
from sharewheel.moves_csv.ticks_in import powered_columns
from world.chairs.chair import Leeway
from world.chairs.kinds import chair_of
from world.errors import log


def in_step_order(numbered: list[tuple[int, Row]]) -> list[Row]:
    """One episode's rows by their `step`, of which none may be missing or given twice."""
    numbered = sorted(numbered, key=lambda pair: pair[0])
    if (first := numbered[0])[0] > 1:
        begins = f"episode {first[1].whole('episode')} begins at step {first[0]}."
        mend = "If its first rows are under another participant, room or condition, mend that."
        log.warning("%s", first[1].error(f"{begins} {mend}"))
    for (last, earlier), (step, row) in pairwise(numbered):
        if step != last + 1:
            fault = f"is also on line {earlier.line}" if step == last else "follows a missing step"
            raise row.error(f"step {step} {fault}. Number an episode's steps in turn.")
    return [row for _, row in numbered]


def read_episodes(
    rows: Sequence[list[Row]], header: Header, extras: Extras, people: PeopleTable
) -> tuple[Episode, ...]:
    """From each episode's `rows`, which are in order, in the room and on the chair of `header`."""
    room, chair = header.room, chair_of(header.room)
    table = ByColumn([row for own in rows for row in own])
    spans = [slice(*ends) for ends in pairwise(accumulate(map(len, rows), initial=0))]
    played = list((powered_columns if room.chair else grid_columns)(table, spans, header, people))
    leeway = Leeway(header.habit is not None, header.source == "imported")
    if fault := chair.first_fault(played, leeway):
        mend = "Check this row, the next and the room."
        raise rows[fault.episode][fault.step].error(f"{fault.message} in {room.name}. {mend}")
    notes, facts = extras.notes(table, room), extras.facts(table)
    episodes = []
    for own, span, columns in zip(rows, spans, played, strict=True):
        columns.notes = {**{name: each[span] for name, each in notes.items()}, **columns.notes}
        columns.facts = {name: each[span] for name, each in facts.items()}
        about = extras.episode(own[0], room)
        episodes.append(Episode(own[0].whole("episode"), Steps(chair, columns), **about))
    return tuple(episodes)

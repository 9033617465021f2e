"""The cells of the exported tables: of a recording, an episode, an answer and a score."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from driving.measures import MEASURES, Measured, chair_name
from driving.recording import Answer, Episode, Header, Recording
from sharewheel.moves_csv.own_columns import option_cells
from sharewheel.moves_csv.scores import cronbach_alpha, points, scores_in
from sharewheel.moves_csv.setups import options_as_json

Cells = dict[str, Any]
_INTERRUPTIONS = ("pause", "focus lost")
# The answers that agree in these make one value of a score.
_SCORE_GROUP = ("study", "compared_as", "participant", "source")


def header_cells(header: Header) -> Cells:
    """What every row of a recording has, but for its room's name."""
    plain = ("participant", "condition", "source", "site", "block", "help", "habit", "tracks")
    cells = {name: getattr(header, name) for name in plain}
    cells["auto_wait"] = int(header.auto_wait)
    cells["device"] = "simulated" if header.source == "simulated" else None
    cells["chair"], among_people = chair_name(header), not header.room.movers.has_model
    if among_people:
        cells |= {"crash_rule": header.crash_rule, "give_way": int(header.give_way)}
    if chair := header.room.chair:
        cells["chair_figures"] = chair.model_dump_json(exclude={"version"})
        cells |= {"imported_log": int(header.imported_log), "mapless": int(header.mapless)}
    if record := header.assistant:
        cells |= {"options": options_as_json(header), "source_digest": record.source_digest}
        cells |= option_cells(record.options)
    if (description := header.description) and (promise := description.promise):
        cells |= {"proven": int(promise.proven), "objective": description.objective}
        cells["doubt"] = description.doubt if promise.any_keys else None
        cells["safety"] = promise.chance if promise.event == "no_crash" else None
        cells["promised_success"] = promise.chance if promise.event == "arrival" else None
    return cells


def episode_rows(about: Cells, recording: Recording, numbers: Sequence[int]) -> Iterator[Cells]:
    """An episode that was cut off has no `success` and no `reached_goal`, and is not `counted`."""
    header, finished = recording.header, set(map(id, recording.finished))
    measured = Measured(header, recording.episodes)
    paused = Counter(event.episode for event in recording.events if event.name in _INTERRUPTIONS)
    values = zip(*(map(_figure, measured[name].tolist()) for name in MEASURES), strict=True)
    for episode, number, own in zip(recording.episodes, numbers, values, strict=True):
        row = about | dict(zip(MEASURES, own, strict=True))
        if id(episode) not in finished:
            row |= {"success": None, "reached_goal": None, "counted": 0}
        trips = episode.columns.numbers("round_trip")
        trips = trips[~np.isnan(trips)]
        yield row | {
            "episode": number,
            "outcome": episode.outcome,
            "mean_reaction": row["reaction"],
            "interruptions": paused[episode.number],
            "started": episode.started or header.started,
            "own_start": int(bool(episode.started)),
            "device": episode.device or about["device"],
            "crash_in_override": int(crashed_in_override(episode)),
            "goal": episode.goal,
            "exit": episode.exit_taken(header.room),
            "moment": episode.moment,
            "round_trip": _figure(float(np.median(trips))) if trips.size else None,
            "late": int(episode.columns.counts("late").sum()),
        }


def _figure(value: float) -> float | None:
    """Without the last digits' rounding error, and a whole number as one."""
    if math.isnan(value):
        return None
    return int(value) if value.is_integer() else float(f"{value:.12g}")


def crashed_in_override(episode: Episode) -> bool:
    """Whether it ended in a crash, on a move that the help chose in place of the key."""
    return episode.outcome == "crash" and bool(episode.columns.overridden[-1])


def answer_cells(answer: Answer) -> Cells:
    """A scale or a number is a `rating`, and a choice or a text an `answer`."""
    said = answer.value if isinstance(answer.value, str) else None
    cells = vars(answer) | {"rating": answer.number, "answer": said, "reversed": None}
    if answer.score:
        cells |= {"reversed": int(answer.reversed), "points": points(answer)}
    return cells


def score_rows(answered: Sequence[tuple[Cells, Answer]]) -> Iterator[Cells]:
    """A row for each participant, condition and score, from each answer with its recording's cells.

    `alpha` is the report's: over those in the study and condition whose answers it uses.
    """
    studies: dict[str | None, list[Answer]] = defaultdict(list)
    groups: dict[tuple, dict[tuple, list[tuple[Cells, Answer]]]] = defaultdict(dict)
    for about, answer in answered:
        study, label, *who = (about.get(column) for column in _SCORE_GROUP)
        studies[study].append(answer)
        groups[study, label].setdefault(tuple(who), []).append((about, answer))
    scores = {study: scores_in(answers) for study, answers in studies.items()}
    for (study, _), people in groups.items():
        for score in scores[study]:
            given = [
                (own[0][0], score.item_points(answer for _, answer in own))
                for own in people.values()
                if any(score.has(answer) for _, answer in own)
            ]
            alpha = cronbach_alpha([row for about, row in given if row and about["analysed"]])
            shared = {"score": score.name, "items": len(score.items), "alpha": alpha}
            shared |= {"scale": score.scale, "when": score.when}
            for about, row in given:
                yield about | shared | {"value": fmean(row) if row else None}

"""The cells of the exported tables: of a recording, an episode, a step, an answer and a score."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from driving.recording import Answer, Episode, Header, Recording
from sharewheel.moves_csv.csv_file import FACT
from sharewheel.moves_csv.own_columns import column_for, option_cells
from sharewheel.moves_csv.scores import cronbach_alpha, points, scores_in
from sharewheel.moves_csv.setups import options_as_json
from world.rooms.rules import State

Cells = dict[str, Any]
# The answers that agree in these make one value of a score.
_SCORE_GROUP = ("study", "compared_as", "participant", "source")


def header_cells(header: Header) -> Cells:
    """What every row of a recording has, but for its room's name."""
    plain = ("participant", "condition", "source", "site", "block", "help", "habit", "tracks")
    cells = {name: getattr(header, name) for name in plain}
    cells["auto_wait"] = int(header.auto_wait)
    cells["device"] = "simulated" if header.source == "simulated" else None
    if record := header.assistant:
        cells |= {"options": options_as_json(header), "source_digest": record.source_digest}
        cells |= option_cells(record.options)
    if (description := header.description) and (promise := description.promise):
        cells |= {"proven": int(promise.proven), "objective": description.objective}
        cells["doubt"] = description.doubt if promise.any_keys else None
        cells["safety"] = promise.chance if promise.event == "no_crash" else None
        cells["promised_success"] = promise.chance if promise.event == "arrival" else None
    return cells


def step_rows(
    about: Cells, recording: Recording, episode: Episode, before: list[str], after: list[str]
) -> Iterator[Cells]:
    """`before` and `after` are the columns of the wheelchair's and the vacuums' cells."""
    about = about | {"goal": episode.goal, "moment": episode.moment}
    for number, step in enumerate(episode.steps):
        row = {
            **about,
            **_positions(step.state, before),
            **_positions(step.after, after),
            "step": number,
            "action": step.key.word,
            "command": step.command.word,
            "override": int(step.overridden),
            "reaction": None if step.reaction is None else f"{step.reaction:.6f}",
            "confidence": step.confidence,
            "outcome": episode.outcome if number == len(episode.steps) - 1 else None,
            "risk": step.risk,
            "allowance": step.allowance,
            "device": step.device or about["device"],
            "started": None if number else episode.started,
            "automatic": int(step.automatic),
            **{column_for(FACT, name): value for name, value in step.facts.items()},
        }
        if recording.room.people:
            row |= {"people": len(step.state.people), "next_people": len(step.after.people)}
            row |= {"in_the_way": int(step.in_the_way), "met": step.met}
        yield row


def _positions(state: State, columns: list[str]) -> Cells:
    """A room with fewer vacuums than another leaves the last columns empty."""
    coordinates = (value for cell in (state.cell, *state.vacuums) for value in cell)
    return dict(zip(columns, coordinates, strict=False))


def episode_row(about: Cells, recording: Recording, episode: Episode) -> Cells:
    """An unfinished episode has no `success` and no `reached_goal`, and is not `counted`."""
    reactions = [step.reaction for step in episode.steps if step.reaction is not None]
    events = [event.name for event in recording.events if event.episode == episode.number]
    room, finished = recording.room, episode.outcome != "unfinished"
    reached = episode.reached_goal(room) if finished else None
    return about | {
        "outcome": episode.outcome,
        "steps": len(episode.steps),
        "overrides": episode.overrides,
        "mean_reaction": f"{fmean(reactions):.9f}" if reactions else None,
        "interruptions": events.count("pause") + events.count("focus lost"),
        "started": episode.started or recording.header.started,
        "own_start": int(bool(episode.started)),
        "device": episode.device or about["device"],
        "success": int(episode.arrived) if finished else None,
        "counted": about.get("counted") if finished else 0,
        "steps_on_arrival": len(episode.steps) if episode.arrived else None,
        "presses": episode.presses,
        "crash_in_override": int(crashed_in_override(episode)),
        "goal": episode.goal,
        "exit": episode.exit_taken(room),
        "reached_goal": None if reached is None else int(reached),
        "steps_in_the_way": episode.steps_in_the_way if room.people else None,
        "moment": episode.moment,
    }


def crashed_in_override(episode: Episode) -> bool:
    """Whether it ended in a crash, on a move that the help chose in place of the key."""
    return episode.outcome == "crash" and episode.steps[-1].overridden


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

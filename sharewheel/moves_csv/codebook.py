"""The columns of each exported table, and what they mean."""

import re
from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import unquote

from driving.measures import MEASURES
from driving.recording import Recording
from sharewheel.moves_csv.csv_file import FACT
from sharewheel.moves_csv.own_columns import OPTION

COLUMNS = ("table", "column", "meaning")

_MEANINGS = {
    "participant": "The id. Two people who have one id are told apart, as in p01 (north).",
    "room": "The room's name, with part of its fingerprint if different rooms share the name.",
    "episode": "The episode's number, unique for that participant in that room.",
    "step": "The step's number in its episode, from 0. Among the people, those seen before that "
    "step; one more than the last step is after it.",
    "x": "Before the step: the wheelchair's column, from 0 at the left, or the x of the powered "
    "chair's middle, in metres.",
    "y": "Before the step: its row, from 0 at the bottom, or its y in metres.",
    "action": "The key: up, down, left, right or wait. In an automatic step nobody pressed it. "
    "Empty on the powered chair, whose steps are ticks.",
    "vacuumN_x": "The column of vacuum N before the move.",
    "vacuumN_y": "The row of vacuum N before the move.",
    "command": "The move that was executed.",
    "override": "1 if the command differs from the key or the stick, else 0.",
    "reaction": "Seconds from the state's first frame to the key. Empty for simulated drivers.",
    "confidence": "Under a protocol, the confidence b(s) in the person, from 0 to 1.",
    "outcome": "target, crash or unfinished. Among the steps it is on an episode's last row. A "
    "real chair's log that ends in neither way is unfinished, and still counts.",
    "next_x": "As x, after the step. The powered chair has it on an episode's last row.",
    "next_y": "As y, after the step.",
    "next_vacuumN_x": "The column of vacuum N after the move.",
    "next_vacuumN_y": "The row of vacuum N after the move.",
    "condition": "A condition's name; or start, practice, collection or end, which are no blocks.",
    "source": "keyboard (a person, on any device), simulated or imported.",
    "site": "The lab, as its plan or --site names it.",
    "block": "The condition's position for that participant, from 1. Empty outside the blocks.",
    "help": "none, guard, protocol, or the name of another assistant.",
    "safety": "Under a guard against crashes, alone or behind an assistant, the safety "
    "that it promised for any keys.",
    "risk": "Under a guard, how far the key would lower the best chance of arriving; among people, "
    "a bound on its chance of a crash. Behind an assistant, it is of that assistant's command.",
    "allowance": "Under a guard, the risk that could still be taken after the command.",
    "device": "keyboard, mouse, touch, gamepad, switch or simulated; joined by + if an episode "
    "had several. Empty if it was not recorded.",
    "started": "When the episode began, in ISO 8601 and UTC. Among the steps it is on the first.",
    "own_start": "1 if `started` is the episode's own. 0 if only its file's is known, and given.",
    "interruptions": "How often the episode was paused or its window lost the focus.",
    "promised_success": "Under a protocol, the chance of arriving that it promised.",
    "study": "The plan's name. Empty for recordings that belong to no study.",
    "counted": "1 if the report's comparisons use this row, else 0. They use the finished episodes "
    "and the answers of the blocks, of those who drove all their blocks. Beside a study, "
    "recordings that belong to none are 0.",
    "question": "The question's short name. Each has a row of its own in this codebook.",
    "text": "The question as it was shown. Anonymous tables give all its wordings, joined by /.",
    "rating": "The answer to a scale, from 1, or to a number. Empty if it was skipped.",
    "scale": "The highest point of a scale.",
    "answer": "The answer to a choice or a text. Empty if it was skipped.",
    "kind": "scale, number, choice or text.",
    "when": "start, block (after the condition in this row) or end.",
    "order": "The conditions in the order that the participant was given, joined by >.",
    "enrolled": "When the participant was first started, in ISO 8601 and UTC.",
    "consent": "1 if consent was given, 0 if it was declined, and empty if it was not asked.",
    "consent_time": "When that answer was given.",
    "left_out": "Why the comparisons leave the participant out. Empty if they count.",
    "compared_as": "The condition as the report names it. It says what differs where one "
    "condition's name was used with different help or surroundings, which are never pooled.",
    "automatic": "1 if the chair took this step by itself, with no press, else 0.",
    "crash_in_override": "1 if the episode crashed on a move that replaced the key, else 0.",
    "goal": "The exit that the person was asked to reach. Empty if any would do.",
    "exit": "The exit that the episode reached.",
    "in_the_way": "Among people, 1 if the chair stood, and someone walked into it.",
    "met": "Among people, the id of the person whom the chair crashed into.",
    "people": "Among people, how many were in sight before the move.",
    "next_people": "Among people, how many were in sight after the move.",
    "moment": "The step of the people's tracks at which the episode began. Episodes whose moments "
    "are close meet the same people, and are not independent.",
    "person": "The id of someone in sight, as their tracks give it. The powered chair sights "
    "vacuums too.",
    "x_m": "That person's x, in metres.",
    "y_m": "That person's y, in metres.",
    "options": "An assistant's options, as JSON. Empty for a guard alone, a protocol or no help.",
    "source_digest": "The SHA-256 of the file that defines the assistant. In anonymous tables, a "
    "random code for it.",
    "doubt": "Under a guard, the share of steps in which a vacuum may depart from its file without "
    "voiding the promise.",
    "proven": "1 if the help's promise is proven for the room's model, and 0 if it rests on a "
    "measured forecast of people. Empty with no promise.",
    "objective": "What the guard or protocol was planned for: ceiling, overrides or deviation.",
    "auto_wait": "1 if a chair that the guard held waited and went on with no press, else 0.",
    "habit": "How the vacuums departed from their file, as in drawn:0.3. Empty if they did not.",
    "tracks": "The tracks that were driven among, if they were not the room's own.",
    "score": "The name of a score that is made of several questions.",
    "reversed": "1 if a high rating counts as a low one in the score, else 0.",
    "points": "What the rating counts in its score: itself, or scale + 1 - rating if reversed.",
    "value": "The score: the mean of its items' points. Empty if an item was skipped.",
    "items": "How many questions the score has.",
    "alpha": "Cronbach's alpha of the score in this study and condition, over those whom the "
    "report uses. Empty with fewer than 3 of them, or if all have one value.",
    "mean_reaction": MEASURES["reaction"].meaning,
    "chair": "grid or powered.",
    "crash_rule": "Among people: bodies, where a crash is a contact that the chair's body makes; "
    "or cells, in recordings from before release 1.3, where it is stepping into someone's cell.",
    "give_way": "Among people, 1 if a model made them step round the chair, else 0.",
    "clearance": "The least gap in this step between the chair's body and anyone, in metres.",
    "bumped": "1 if a wall stopped the chair, else 0.",
    "round_trip": "The seconds to the participant's browser and back. An episode has the median.",
    "chair_figures": "The powered chair's file, as JSON. Among the steps it is on the first.",
    "imported_log": "1 if this is a real chair's log, resampled to ticks, else 0.",
    "mapless": "1 if that log came with no map, else 0.",
    "time": "Seconds from the episode's start to this tick's start, or to this sighting.",
    "heading": "Before the tick, in radians, anticlockwise from x.",
    "speed": "Before the tick, in m/s. It is negative in reverse.",
    "turn": "The rate of turn before the tick, in rad/s to the left.",
    "forward": "The stick, from -1 for full reverse to 1 for full speed.",
    "left": "The stick, from -1 for the fastest turn to the right to 1 for that to the left.",
    "command_forward": "As forward, of the command that was executed.",
    "command_left": "As left, of that command.",
    "asked_speed": "The speed that the stick asked for, in m/s.",
    "asked_turn": "The rate of turn that it asked for, in rad/s.",
    "command_speed": "The speed that the command asked for, in m/s.",
    "command_turn": "The rate of turn that the command asked for, in rad/s.",
    "late": "1 if the assistant took longer than the tick, so that the chair braked or stood. An "
    "episode has their number.",
    "seen_ago": "The age of the latest sighting before the tick, in seconds.",
    **{
        f"next_{name}": f"As {name}, after an episode's last tick."
        for name in ("heading", "speed", "turn", "seen_ago")
    },
}


def codebook(
    tables: Mapping[str, Sequence[str]],
    recordings: Sequence[Recording],
    answers: Mapping[str, str],
) -> Iterator[dict[str, str]]:
    """A row for each column and each question. `answers` says what a question's may be."""
    for table, columns in tables.items():
        for column in dict.fromkeys(
            re.sub(r"^(next_)?vacuum\d+", r"\1vacuumN", name) for name in columns
        ):
            yield {"table": table, "column": column, "meaning": _meaning(column)}
    asked = {(a.question, a.text): a for recording in recordings for a in recording.answers}
    for (name, text), answer in asked.items():
        allowed = answers.get(text) or (f"1 to {answer.scale}" if answer.scale else answer.kind)
        yield {"table": "questions", "column": name, "meaning": f"{text} [{allowed}]"}


def _meaning(column: str) -> str:
    if column.startswith(FACT):
        return f"What the help itself recorded of the step as {unquote(column[len(FACT) :])!r}."
    if column.startswith(OPTION):
        return f"The assistant's option {unquote(column[len(OPTION) :])!r}."
    return _MEANINGS.get(column) or MEASURES[column].meaning

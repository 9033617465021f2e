"""Choosing the recordings, and the episodes in them, to learn from or to score."""

import unicodedata
from collections.abc import Sequence

from driving.recording import Recording
from learning.likelihood import RecordedRun
from world.errors import InputError, log, suggest

_PRACTICE = "practice"


def of_participant(recordings: Sequence[Recording], participant: str | None) -> list[Recording]:
    """The recordings that have keys, and are the participant's if one is named."""
    played = [recording for recording in recordings if recording.episodes]
    if not played:
        raise InputError("The recordings hold no keys. Play an episode first.")
    if participant is None:
        return played
    participant = unicodedata.normalize("NFC", participant)
    known = sorted({recording.participant for recording in played})
    if participant not in known:
        raise InputError(f"No recording is of {participant!r}. {suggest(participant, known)}")
    return [recording for recording in played if recording.participant == participant]


def of_conditions(
    recordings: Sequence[Recording], conditions: str | Sequence[str] | None
) -> list[Recording]:
    """The recordings that have keys, and are of one of the conditions if any are named."""
    played = of_participant(recordings, None)
    if not conditions:
        return played
    known, wanted = sorted({recording.header.condition for recording in played}), set()
    for name in [conditions] if isinstance(conditions, str) else conditions:
        name = unicodedata.normalize("NFC", name).strip()
        alike = [name] if name in known else [k for k in known if k.casefold() == name.casefold()]
        if not alike:
            raise InputError(f"No recording is of the condition {name!r}. {suggest(name, known)}")
        wanted.update(alike)
    return [recording for recording in played if recording.header.condition in wanted]


def to_learn_from(
    recordings: Sequence[Recording],
    conditions: str | Sequence[str] | None = None,
    participants: Sequence[str] = (),
) -> list[Recording]:
    """The named conditions, or else all but a study's practice.

    Practice stays where there is nothing else: at all, or of one of the `participants` to learn.
    """
    chosen = of_conditions(recordings, conditions)
    counted = {r.participant for r in chosen if r.header.condition != _PRACTICE}
    if conditions or not counted:
        return chosen
    beginners = {unicodedata.normalize("NFC", name) for name in participants} - counted
    kept = [r for r in chosen if r.header.condition != _PRACTICE or r.participant in beginners]
    if left_out := sum(len(r.episodes) for r in chosen) - sum(len(r.episodes) for r in kept):
        episodes = "1 episode" if left_out == 1 else f"{left_out:,} episodes"
        mend = "To learn from it, name it and the other conditions with `learn --condition`."
        log.warning("Practice is left out (%s). %s", episodes, mend)
    return kept


def runs_of(recordings: Sequence[Recording]) -> list[RecordedRun]:
    """The episodes in which a key was pressed."""
    runs = [
        RecordedRun(recording.participant, recording.room, episode, recording.header.assisted)
        for recording in recordings
        for episode in recording.episodes
    ]
    if not (pressed := [run for run in runs if run.pressed]):
        raise InputError("The recordings hold no keys: the chair took every step by itself.")
    return pressed

"""Exporting recordings together with what their studies know about them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from driving.recording import NOT_COMPARED, Recording
from sharewheel.moves_csv.anonymous import EITHER, Veil, wordings
from sharewheel.moves_csv.moves_out import Context, export
from sharewheel.study.questions import PlanQuestion
from sharewheel.study.roster import Member, find_studies
from world.errors import log

_THEN = " > "  # between the conditions of an order


def export_tables(
    recordings: Sequence[Recording],
    folders: Iterable[Path],
    path: Path,
    rooms: Path | None,
    anonymous: bool = False,
) -> list[Path]:
    """Write the moves to `path` and the other tables beside it, and return all their files.

    `folders` are searched for participants who left no recording. The rooms are saved in the
    folder `rooms`, if one is given. `anonymous` tables have new ids, and no sites, free text or
    clock times.
    """
    context, studies = Context(), find_studies(recordings, folders)
    names = [study.plan.name for study in studies]
    for number, study in enumerate(studies):
        name = study.plan.name
        name += f" ({names[: number + 1].count(name)})" * (names.count(name) > 1)
        for person in study.people:
            context.participants.append(_participant(person) | {"study": name})
            context.answers |= {q.text: _allowed(q) for q in person.plan.question}
            for recording in person.recordings:
                context.standing[recording.path] = _standing(recording, name, not person.left_out)
    loose = [recording for recording in recordings if recording.path not in context.standing]
    only_simulated = all(recording.header.source == "simulated" for recording in loose)
    for recording in loose:
        counts = not studies and (only_simulated or recording.header.source != "simulated")
        context.standing[recording.path] = _standing(recording, None, counts)
    placed = {recording.path: recording for study in studies for recording in study.recordings}
    recordings = [placed.get(recording.path, recording) for recording in recordings]
    if anonymous:
        _warn_of_traceable([person for study in studies for person in study.people])
        recordings = _veiled(recordings, context)
    return export(recordings, path, rooms, context)


def _warn_of_traceable(people: Sequence[Member]) -> None:
    """Their vacuums and crowds are the data itself, so nothing can be taken out to mend this."""
    earlier = [p for p in people if p.recordings and p.source != "simulated" and not p.has_secret]
    if earlier:
        log.warning(
            "%d of these people enrolled before release 1.3. Whoever has their old ids and the "
            "plan's seed can work out the rounds that they met, and so find their rows.",
            len(earlier),
        )


def _veiled(recordings: Sequence[Recording], context: Context) -> list[Recording]:
    """The recordings with nothing that names someone. The `context` is changed to match."""
    everyone = [(person["participant"], person["site"]) for person in context.participants]
    everyone += [(recording.participant, recording.header.site or "") for recording in recordings]
    veil = Veil(*zip(*everyone, strict=True))
    for person in context.participants:
        order = (veil.name("condition", name) for name in person["order"].split(_THEN))
        person |= {"participant": veil.ids[person["participant"]], "order": _THEN.join(order)}
        person |= dict.fromkeys(("site", "enrolled", "consent_time"))
    for row in (*context.participants, *context.standing.values()):
        row["study"] = row["study"] and veil.name("study", row["study"])
    context.participants.sort(key=lambda person: person["participant"])
    for texts in wordings(recordings).values():
        allowed = sorted({context.answers[text] for text in texts if text in context.answers})
        context.answers[EITHER.join(texts)] = EITHER.join(allowed)
    return veil.recordings(recordings)


def _standing(recording: Recording, study: str | None, counts: bool) -> dict[str, Any]:
    compared = recording.header.condition not in NOT_COMPARED
    return {"study": study, "counted": int(counts and compared)}


def _participant(person: Member) -> dict[str, Any]:
    return {
        "participant": person.name,
        "site": person.site,
        "source": person.source,
        "order": _THEN.join(person.order),
        "enrolled": person.enrolled,
        "consent": int(person.consent.given) if person.consent else None,
        "consent_time": person.consent.time if person.consent else None,
        "left_out": person.left_out,
    }


def _allowed(question: PlanQuestion) -> str:
    if question.kind == "scale":
        return f"1 = {question.low}, {question.scale} = {question.high}"
    if question.kind == "number":
        ends = {"from": question.min, "to": question.max}
        limits = [f"{word} {end:g}" for word, end in ends.items() if end is not None]
        return " ".join(["a whole number" if question.whole else "a number", *limits])
    return " | ".join(question.choices) or "free text"

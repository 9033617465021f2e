"""The public `learn`, `score` and `monitor`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from assistants.human import Human
from driving.recording import Episode, Recording
from learning import fit, hoeffding, scoring, selection
from learning import monitor as watching
from learning.fit import Fit
from learning.monitor import FALSE_ALARM_RATE, Match
from learning.scoring import Score
from learning.weighted import WeightedHuman
from sharewheel.api.inputs import HumanLike, RecordingsLike, load_human, load_recordings
from sharewheel.api.prediction import Prediction, prediction
from world.errors import InputError
from world.rooms.room import Room

Conditions = str | Sequence[str] | None


def learn(
    recordings: RecordingsLike,
    *,
    participant: str | None = None,
    momentum: bool = False,
    prior: HumanLike | None = None,
    conditions: Conditions = None,
) -> Fit:
    """Learn how people drive, and to which exits, by maximum causal entropy IRL.

    An episode's goal is the one that its recording names, and is else found from its keys. A
    warning is logged if the human predicts its own recordings badly. On the powered chair it
    learns the stick, by maximum entropy over a few positions, and the person's delay.

    Parameters
    ----------
    recordings : files, folders or `Recording`s
    participant : learn this one alone. Without any, everyone is pooled
    momentum : make the last command executed part of the state
    prior : a learned population to start from. Without one, a participant's prior is a fit to
        everyone else in the recordings
    conditions : only these count. Without any, all do but a study's practice

    Returns
    -------
    A `Fit`, whose `human` can be simulated, scored or given to `synthesize` and `guard`.

    Examples
    --------
    >>> rounds = sharewheel.simulate("home", "careful", 50, goal="kitchen", seed=1).recording
    >>> sharewheel.learn(rounds).human.goals
    {'kitchen': 1.0}
    """
    used = learned_from(load_recordings(recordings), participant, conditions)
    if is_powered(own := selection.of_participant(used, participant)):
        from learning.stick.fit import fit_stick

        if prior is not None:
            raise InputError("A stick is learned from the person's own ticks. Leave out --prior.")
        return fit_stick(own)
    used = [recording for recording in used if recording.room.chair is None]
    population = None if prior is None else load_human(prior)
    if population is not None and not isinstance(population, WeightedHuman):
        raise InputError(f"The prior {population.name!r} has no weights. Use a learned human.")
    return fit.fit(used, participant, momentum, population)


def is_powered(recordings: Sequence[Recording]) -> bool:
    """Whether they are all of the powered chair, or else all of the grid."""
    if len(kinds := {recording.room.chair is not None for recording in recordings}) > 1:
        raise InputError(
            "Some of these recordings are of the grid and some of the powered chair, and a human "
            "drives only one of them. Name the files, or the --condition, of one."
        )
    return True in kinds


def learned_from(
    recordings: list[Recording], participant: str | None, conditions: Conditions
) -> list[Recording]:
    """The recordings that `learn` uses, with those of the others, who make the prior."""
    used = selection.to_learn_from(recordings, conditions, [participant] if participant else [])
    own = {recording.participant for recording in selection.of_participant(recordings, participant)}
    if not own & {recording.participant for recording in used}:
        raise InputError(f"{participant!r} has no keys in those conditions. Name others.")
    return used


def learn_each(recordings: list[Recording], momentum: bool) -> dict[str, Human]:
    """Every participant, with one pooled fit of them all as the prior."""
    people = sorted({r.participant for r in selection.of_participant(recordings, None)})
    recordings = selection.to_learn_from(recordings, None, people)
    if is_powered(selection.of_participant(recordings, None)):
        return {who: learn(recordings, participant=who).human for who in people}
    pooled = fit.fit(recordings, None, momentum).human
    assert isinstance(pooled, WeightedHuman)
    if len(people) == 1:
        return {people[0]: pooled}
    own = {who: selection.of_participant(recordings, who) for who in people}
    return {who: fit.fit(own[who], who, momentum, pooled).human for who in people}


def score(
    human: HumanLike,
    recordings: RecordingsLike,
    *,
    participant: str | None = None,
    conditions: Conditions = None,
) -> Score:
    """How well a human predicts the pressed keys.

    The human heads for an episode's recorded goal. Where there is none and it has several, each
    key is predicted from its shares and the keys before.

    Parameters
    ----------
    human : a learned file, a strategy table, or a simulated driver such as "direct:1.5"
    recordings : files, folders or `Recording`s
    participant, conditions : score only the keys of these

    Returns
    -------
    A `Score`.

    Examples
    --------
    >>> rounds = sharewheel.simulate("ward", "hasty", 5, seed=1).recording
    >>> round(sharewheel.score("uniform", rounds).nats_per_key, 3)
    1.609
    """
    person, chosen = load_human(human), _chosen(recordings, participant, conditions)
    if not is_powered(chosen):
        return scoring.score(person, selection.runs_of(chosen))
    from learning.stick.fit import StickHuman, score_stick

    if not isinstance(person, StickHuman):
        raise InputError(
            f"These recordings are of the powered chair, and {person.name} gives no odds for a "
            "stick. Use a human that `learn` made on that chair."
        )
    return score_stick(person, chosen)


def predict(
    human: HumanLike,
    recordings: RecordingsLike,
    *,
    participant: str | None = None,
    conditions: Conditions = None,
) -> list[Prediction]:
    """Predicted against observed success and steps, from where each episode began.

    Assisted episodes are left out, since their outcomes are partly the help's doing. Goals count
    as they do for `score`, and the parameters are the same.

    Returns
    -------
    A `Prediction` for each room that has finished unassisted episodes, in the order of their names.

    Examples
    --------
    >>> rounds = sharewheel.simulate("ward", "direct:1.5", 20, seed=1).recording
    >>> round(sharewheel.predict("direct:1.5", rounds)[0].predicted_success, 3)
    0.223
    """
    person = load_human(human)
    by_room: dict[Room, list[Episode]] = defaultdict(list)
    for recording in _chosen(recordings, participant, conditions):
        if not (recording.header.assisted or recording.header.imported_log):
            by_room[recording.room] += recording.finished
    rooms = sorted(by_room, key=lambda room: room.name)
    return [prediction(person, room, by_room[room]) for room in rooms if by_room[room]]


def _chosen(
    recordings: RecordingsLike, participant: str | None, conditions: Conditions
) -> list[Recording]:
    return selection.of_conditions(
        selection.of_participant(load_recordings(recordings), participant), conditions
    )


def monitor(
    recordings: RecordingsLike, *, false_alarm_rate: float = FALSE_ALARM_RATE
) -> list[Match]:
    """Whether each participant's assisted runs still match what their help assumed.

    Parameters
    ----------
    recordings : files, folders or `Recording`s. Unassisted ones are passed over
    false_alarm_rate : the most that the chance may be of flagging someone who does match

    Returns
    -------
    A `Match` for each participant and each protocol or guard.

    Examples
    --------
    >>> rounds = sharewheel.simulate("ward", "hasty", 20, safety=0.7, seed=1).recording
    >>> sharewheel.monitor(rounds)[0].matches
    True
    """
    return watching.monitor(load_recordings(recordings), false_alarm_rate)


def sample_size(recordings: list[Recording]) -> dict[str, Any]:
    """Hoeffding's bound for the finished unassisted episodes, in the room that has most of them."""
    counts: dict[Room, int] = defaultdict(int)
    for recording in recordings:
        if not recording.header.assisted:
            counts[recording.room] += len(recording.finished)
    have, needed = max(counts.values(), default=0), hoeffding.episodes_needed()
    bound = {"epsilon": hoeffding.EPSILON, "confidence": 1 - hoeffding.ALPHA, "needed": needed}
    return bound | {"have": have, "more": max(0, needed - have), "margin": hoeffding.margin(have)}

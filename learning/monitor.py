"""Noticing when runs no longer match what their help assumed, of the driver or of other people.

Each sign is an event, such as "the key bumps", whose probability the help bounds. Betting that it
happens more often gives a wealth that is a supermartingale while the bound holds, and so is any
mixture of such bets. By Ville's inequality the mixture ever reaches 1/α with probability at most
α, however often one looks. Bets also start late, so that a late change is seen.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from assistants.crowd.terms import CrowdTerms
from assistants.terms import crowd_terms
from driving.recording import Episode, Header, Recording
from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.rooms.rules import Rules, rules_of

FALSE_ALARM_RATE = 0.01
MANY_UNFINISHED = 0.02  # with more than this share, the rest cannot speak for all the episodes
_CRASHES = "they crash more often than was promised"
_STAKES = np.expm1([0.25, 0.5, 1.0, 2.0, 4.0])


@dataclass(frozen=True)
class Match:
    """One participant's runs with one help, against what that help assumed. `monitor` makes these.

    Where the assumptions hold, runs are flagged with probability at most `false_alarm_rate`. A
    match is no proof that they hold.

    Attributes
    ----------
    participant, room : whose runs these are, and where
    episodes, keys : how many were watched. Steps that the chair took by itself are no keys
    matches : False if the runs were flagged
    false_alarm_rate : as it was asked for
    promised_success : the least chance of arriving, or under a guard of no crash
    observed_success : the share that arrived, of the episodes that ended
    sign : what gave it away
    guarded : whether the promise is for any keys, so that the keys are not watched
    among_people : whether it rests on a forecast of people, who are then watched
    unfinished : the episodes that never ended
    uncovered : why the promise says nothing of these runs, if that is so

    Examples
    --------
    >>> run = sharewheel.simulate("ward", "direct:1.5", 20, safety=0.7, seed=1)
    >>> (match,) = sharewheel.monitor(run.recording)
    >>> match.matches, match.agrees, match.promised_success
    (True, True, 0.7)
    """

    participant: str
    room: str
    episodes: int
    keys: int
    matches: bool
    false_alarm_rate: float
    promised_success: float | None
    observed_success: float | None
    sign: str | None
    guarded: bool = False
    among_people: bool = False
    unfinished: int = 0
    uncovered: str | None = None

    @property
    def agrees(self) -> bool | None:
        """As `matches`, but None where nothing can be said, as when many episodes never ended."""
        undecided = self.uncovered or self.unfinished > MANY_UNFINISHED * self.episodes
        return None if undecided and self.matches else self.matches

    @property
    def message(self) -> str:
        """The finding in plain words."""
        rate = f"false alarms: at most {100 * self.false_alarm_rate:g}%"
        if self.uncovered:
            return self.uncovered
        if not self.matches:
            return self._alarm(rate)
        if self.agrees is None:
            return (
                f"{self.unfinished:,} of {self.episodes:,} episodes never ended, so these runs "
                "cannot show that the help keeps its promise, or that it gets anyone through."
            )
        if self.among_people:
            return (
                "The guard's ledger is proven for any keys, and its forecast of people is only "
                f"measured. These runs show no sign that the forecast has stopped fitting ({rate})."
            )
        if self.guarded:
            return "The guard's promise holds for any keys. These runs agree, allowing for chance."
        return f"{self.keys:,} keys show no sign that the model has stopped fitting ({rate})."

    def _alarm(self, rate: str) -> str:
        if self.among_people and self.sign == _CRASHES:
            return (
                f"There are more crashes than the guard allows ({rate}), with no sign that the "
                "people have changed. So its forecast errs where this driver goes, or the driver "
                "knows more than it sees. Its safety does not apply. Build it again, with more "
                "tracks of the spots where they crashed as `evidence`."
            )
        if self.among_people:
            return (
                f"The people no longer match the guard's evidence: {self.sign} ({rate}). Its "
                "safety does not apply. Build it again, with recent tracks as `evidence`."
            )
        if self.guarded:
            return (
                f"There are more crashes than the guard allows ({rate}). No keys can cause that: "
                "check that the runs are complete, and were made in the guard's own room. If its "
                "vacuums may not move as their file says, build the guard with more --doubt."
            )
        return (
            f"This person no longer matches the model: {self.sign} ({rate}). "
            "The guarantee does not apply to them. Learn them again."
        )


def monitor(recordings: Sequence[Recording], alpha: float = FALSE_ALARM_RATE) -> list[Match]:
    """A match for each participant and each help that promises or assumes anything.

    Under a guard, whatever stands in front of it counts as the driver, and is not told apart.
    """
    if not 0 < alpha < 1:
        raise InputError(f"The false-alarm rate is {alpha:g}. Use a number between 0 and 1.")
    groups = defaultdict(list)
    for recording in sorted(recordings, key=lambda recording: recording.header.started):
        header, description = recording.header, recording.header.description
        if description and (description.promise or description.human) and recording.episodes:
            same_help = header.protocol_digest or (header.room.fingerprint, description.promise)
            groups[recording.participant, same_help, header.uncovered].append(recording)
    return [_match(group, alpha) for group in groups.values()]


def _match(recordings: list[Recording], alpha: float) -> Match:
    """Where the help assumes something of the keys or the people, they get half of α."""
    header, description = recordings[0].header, recordings[0].header.description
    assert description is not None
    promise, guarded = description.promise, description.holds_for_any_keys
    among_people = promise is not None and not promise.proven
    episodes = [episode for recording in recordings for episode in recording.episodes]
    watched = None if guarded else _watched(episodes)
    enough = math.log((1 if guarded and not among_people else 2) / alpha)
    bets = _on_keys(header, watched) if watched else {}
    crowd = crowd_terms(header.guard)
    if crowd:
        bets = _on_people(header, crowd, episodes)
    sign = _winner(bets, enough)
    promised = promise.chance if promise and promise.event != "specification" else None
    if promised is not None:
        # An unfinished episode counts as no crash, so that stopping early raises no false alarm.
        crashed = np.array([episode.outcome == "crash" for episode in episodes])
        on_crashes = _wealth(crashed, np.full(len(crashed), 1 - promised))
        sign = sign or _winner({_CRASHES: [on_crashes]}, enough)
    uncovered = header.uncovered or (crowd.outdated if crowd else None)
    arrived = [episode.arrived for episode in episodes if episode.outcome != "unfinished"]
    return Match(
        participant=header.participant,
        room=header.room.name,
        episodes=len(episodes),
        keys=len(watched.keys) if watched else guarded * sum(one.presses for one in episodes),
        matches=sign is None,
        false_alarm_rate=alpha,
        promised_success=None if uncovered else promised,
        observed_success=fmean(arrived) if arrived else None,
        sign=sign,
        guarded=guarded,
        among_people=among_people,
        unfinished=len(episodes) - len(arrived),
        uncovered=uncovered,
    )


def _winner(bets: dict[str, list[Floats]], enough: float) -> str | None:
    """The sign with the richest bet, if the mean of all their wealths ever gets to e^enough."""
    wealths = [wealth for of_sign in bets.values() for wealth in of_sign]
    if not wealths or np.logaddexp.reduce(wealths).max() - math.log(len(wealths)) < enough:
        return None
    return max(bets, key=lambda sign: np.max(bets[sign]))


def _on_people(
    header: Header, terms: CrowdTerms, episodes: list[Episode]
) -> dict[str, list[Floats]]:
    from learning.forecast.surprises import surprises_in  # compiled code is slow to load

    signs = surprises_in(header, terms, episodes).items()
    return {sign: [_wealth(*one) for one in series] for sign, series in signs}


class _Watched(NamedTuple):
    """The pressed keys for which the help had odds, with a row for each."""

    keys: Ints
    expected: Floats  # (keys, A)
    states: Ints  # x and y of the wheelchair, and then of each vacuum
    last: Ints  # the command before, or -1


def _watched(episodes: list[Episode]) -> _Watched | None:
    parts = []
    for columns in (episode.columns for episode in episodes):
        odds = columns.notes.get("expected", ())
        has_odds = np.flatnonzero([row is not None for row in odds])
        if len(steps := has_odds[columns.counts("automatic")[has_odds] == 0]):
            last, expected = np.append(-1, columns.commands), [odds[step] for step in steps]
            parts.append((columns.keys[steps], expected, columns.states[steps], last[steps]))
    return _Watched(*map(np.concatenate, zip(*parts, strict=True))) if parts else None


def _on_keys(header: Header, watched: _Watched) -> dict[str, list[Floats]]:
    """Bets for and against each event, at the odds that the help expected, give or take drift."""
    drift = header.protocol.drift if header.protocol else 0.0
    expected, keys = watched.expected, watched.keys
    bets = {}
    for name, event in _events(watched, rules_of(header.room)).items():
        for how, keys_in in (("more", event), ("less", ~event)):
            bound = (expected * keys_in).sum(axis=1) + drift * keys_in.any(axis=1)
            happened = keys_in[np.arange(len(keys)), keys]
            wealth = _wealth(happened, np.minimum(bound, 1))
            bets[f"they {name} {how} often than it expects"] = [wealth]
    return bets


def _events(watched: _Watched, rules: Rules) -> dict[str, Mask]:
    """Each event as the keys that belong to it at each step, (steps, A)."""
    keys, expected, states, last = watched
    actions, here = np.arange(expected.shape[1]), rules.floor.numbers(states[:, :2])[:, None]
    aimed = rules.floor.moves[actions, here]
    vacuums = states[:, 2:].reshape(len(keys), 1, -1, 2)
    apart = np.abs(rules.floor.cells[aimed][:, :, None] - vacuums).sum(axis=3)
    events = {
        "press the likeliest key": expected == expected.max(axis=1, keepdims=True),
        "press unlikely keys": expected < 0.05,
        "take the shortest path": rules.distance[aimed] < rules.distance[here],
        "stay in place": aimed == here,
        "steer toward danger": rules.hazard[aimed] | (apart <= 1).any(axis=2),
        "repeat the last command": actions == last[:, None],
    }
    for action in rules.room.actions:
        events[f"press {action.word}"] = np.tile(actions == action, (len(keys), 1))
    return events


def _wealth(happened: np.ndarray, bound: Floats) -> Floats:
    """The log of the mixture's wealth after each trial. Bet n starts at trial n with 1/(n(n+1)).

    `happened` counts a trial's events, and `bound` is at least the count's mean. A stake s then
    multiplies the wealth by (1 + s·happened) / (1 + s·bound), which is at most 1 on average.
    """
    stakes, trial = _STAKES[:, None], np.arange(1.0, len(happened) + 1)
    gains = np.log1p(stakes * happened) - np.log1p(stakes * bound)
    total = np.cumsum(gains, axis=1)
    started = np.logaddexp.accumulate(gains - total - np.log(trial * (trial + 1)), axis=1)
    return np.logaddexp.reduce(total + started) - math.log(len(_STAKES))

"""What sets two recordings apart that have one condition's name, so that they are never pooled."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from driving.recording import Header

EARLIER_RULE = " (earlier rule for a crash)"
_DIGEST_SHOWN = 8  # characters


class Setup(NamedTuple):
    """The help and the surroundings of a recording.

    Whom the help was made for is no part of it: each participant may have a protocol of their own.
    """

    helped: bool
    safety: float  # that is promised for any keys, or else −1
    kind: str  # an assistant's is its class alone, as its file may be named in many ways
    options: str = ""
    source_digest: str = ""
    doubt: float = 0.0
    objective: str = ""
    auto_wait: bool = False
    habit: str = ""
    tracks: str = ""
    chair: str = ""  # a powered one's figures that are not the usual, as JSON
    walk_on: bool = False  # people who could have given way to a powered chair did not

    @classmethod
    def of(cls, header: Header) -> "Setup":
        """The setup that a recording's header states."""
        figures = header.room.chair
        chair = figures.model_dump_json(exclude_defaults=True) if figures else ""
        walk_on = bool(figures) and not (header.room.movers.has_model or header.give_way)
        around = header.auto_wait, header.habit or "", header.tracks or "", chair, walk_on
        if (description := header.description) is None:
            return cls(False, -1, "no help", "", "", 0.0, "", *around)
        kind, options, digest = description.kind, "", ""
        if record := header.assistant:
            options, digest = options_as_json(header) or "", record.source_digest or ""
            kind = record.short_name if digest else record.name
        safety = -1 if header.safety is None else header.safety
        objective = (description.objective or "") if description.holds_for_any_keys else ""
        return cls(True, safety, kind, options, digest, description.doubt, objective, *around)

    @property
    def help_in_words(self) -> str:
        """As in "no help", "guard 0.9" or "Cautious, guard 0.9"."""
        if self.safety < 0:
            return self.kind
        safety = f"{self.safety:.12g}"
        return f"{self.kind}, guard {safety}" if self.options else f"{self.kind} {safety}"

    def details(self, digest_shown: int = _DIGEST_SHOWN) -> list[str]:
        """The rest in words, in an order that is the same for every setup."""
        options = json.loads(self.options or "{}")
        pairs = (
            f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in options.items()
        )
        return [
            ", ".join(pairs) or "no options",
            f"source {self.source_digest[:digest_shown] or 'unknown'}",
            f"doubt {self.doubt:.12g}",
            f"objective {self.objective or 'unknown'}",
            "waits by itself" if self.auto_wait else "a press for each wait",
            f"vacuums {self.habit or 'as written'}",
            f"among {self.tracks}" if self.tracks else "among the room's own people",
            self._chair_in_words,
            "people do not give way" * self.walk_on,
        ]

    @property
    def _chair_in_words(self) -> str:
        figures = [f" {name}={value:g}" for name, value in json.loads(self.chair or "{}").items()]
        return "".join(["powered chair", *figures]) if self.chair else "grid"


def options_as_json(header: Header) -> str | None:
    """An assistant's options in one spelling, or None if the help takes none."""
    if header.assistant is None:
        return None
    return json.dumps(header.assistant.options, sort_keys=True, ensure_ascii=False)


class ConditionLabels:
    """The name under which each recording is compared.

    It is the condition's own, unless `headers` have that name with several setups. Then it says
    what differs, as in `guarded (guard 0.9)` or `mine (reach=2)`.

    A study's plan fixes its conditions, so `in_study` only an assistant's options and source count.
    Where people were met under both rules for a crash, the earlier rule's recordings say so.
    """

    def __init__(self, headers: Iterable[Header], in_study: bool = False):
        self._in_study, headers = in_study, list(headers)
        rules = {header.crash_rule for header in headers if not header.room.movers.has_model}
        self.mixes_rules = len(rules) > 1
        found = sorted({self._key(header) for header in headers}, key=_order)
        setups = defaultdict(list)
        for setup, condition in dict.fromkeys(key[:2] for key in found):
            setups[condition].append(setup)
        self._labels = {
            (setup, name, earlier): _label(name, setup, setups[name]) + EARLIER_RULE * earlier
            for setup, name, earlier in found
        }

    def __call__(self, header: Header) -> str:
        return self._labels.get(self._key(header), header.condition)

    def in_order(self) -> list[tuple[str, str]]:
        """Each condition with each of its labels: no help first, and guards last by safety."""
        return [(condition, label) for (_, condition, _), label in self._labels.items()]

    def _key(self, header: Header) -> tuple[Setup, str, bool]:
        earlier = self.mixes_rules and header.crash_rule == "cells"
        return self._setup(header), header.condition, earlier

    def _setup(self, header: Header) -> Setup:
        setup = Setup.of(header)
        if not self._in_study:
            return setup
        kind = setup.kind if header.assistant else ""
        return Setup(True, -1, kind, setup.options, setup.source_digest)


def _order(found: tuple[Setup, str, bool]) -> tuple:
    setup, condition, earlier_rule = found
    return earlier_rule, setup.helped, setup.safety, condition, setup


def _label(condition: str, setup: Setup, all_of_it: list[Setup]) -> str:
    alike = [other for other in all_of_it if other.help_in_words == setup.help_in_words]
    digests = {other.source_digest for other in alike}
    short_will_do = len({digest[:_DIGEST_SHOWN] for digest in digests}) == len(digests)
    shown = _DIGEST_SHOWN if short_will_do else max(map(len, digests))
    columns = zip(setup.details(shown), *(other.details(shown) for other in alike), strict=True)
    parts = [setup.help_in_words] * (len(alike) < len(all_of_it))
    parts += [own for own, *others in columns if own and len(set(others)) > 1]
    return f"{condition} ({', '.join(parts)})" if parts else condition

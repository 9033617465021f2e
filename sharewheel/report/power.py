"""How many participants a study needs, from a pilot's recordings or from a stated effect."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import get_args

from driving.recording import Recording
from sharewheel.api.inputs import RecordingsLike, load_recordings
from sharewheel.report.cohorts import Cohort, Design, cohorts_of
from sharewheel.report.comparisons import Comparison, compare, means_of
from sharewheel.report.inference import FEWEST, FEWEST_TO_DIFFER, NO_VARIANCE
from sharewheel.report.measures import Measure, measures_of
from sharewheel.report.sample_size import effect_interval, power_at, size_for
from sharewheel.report.unfinished import never_ended
from world.errors import InputError, log, suggest

_LARGEST_EFFECT = 100.0  # beyond which SciPy's noncentral t is not to be trusted
_SIMULATED = (
    "This pilot is simulated, and a simulated pilot says nothing of people: they differ from each "
    "other far more than programs do. Plan from a pilot with people, or from a stated effect."
)


@dataclass(frozen=True)
class PairPower:
    """The participants needed to tell two conditions apart.

    Attributes
    ----------
    conditions : The pair (a, b). Empty for a stated effect.
    pilot_participants : How many of the pilot's the effect rests on.
    difference : The pilot's mean of b − a, in the measure's unit.
    effect : That over a standard deviation: Cohen's dz within, and Cohen's d between.
    effect_interval : The 95 % interval of a pilot's dz.
    per_condition : The fewest participants in each condition that give the power asked.
    achieved_power : The power with exactly that many.
    per_condition_corrected : The same at `alpha` over the number of pairs (Bonferroni), which
        is enough for Holm's correction over the pairs of a `primary` measure.
    unknown : Why there is no number, if there is none.

    Examples
    --------
    >>> (pair,) = sharewheel.power(effect=0.8, design="between").comparisons
    >>> pair.per_condition, round(pair.achieved_power, 2)
    (26, 0.81)
    """

    conditions: tuple[str, ...] = ()
    pilot_participants: int | None = None
    difference: float | None = None
    effect: float | None = None
    effect_interval: tuple[float, float] | None = None
    per_condition: int | None = None
    achieved_power: float | None = None
    per_condition_corrected: int | None = None
    unknown: str | None = None


@dataclass(frozen=True)
class Power:
    """What `power` finds.

    Attributes
    ----------
    participants : How many must finish, in all, for each pair's test to have the power asked.
        None if some pair has no number.
    design : "within" or "between".
    measure : The pilot's measure. None for a stated effect.
    power, alpha : As they were asked.
    simulated : Whether a program pressed the pilot's keys.
    comparisons : A `PairPower` for each pair of conditions.
    notes : What to bear in mind, in sentences.

    Examples
    --------
    >>> found = sharewheel.power(effect=0.5, power=0.9)
    >>> found.participants, found.design
    (44, 'within')
    """

    participants: int | None
    design: Design
    measure: str | None
    power: float
    alpha: float
    simulated: bool
    comparisons: tuple[PairPower, ...]
    notes: tuple[str, ...]


def power(
    recordings: RecordingsLike | None = None,
    *,
    measure: str | None = None,
    effect: float | None = None,
    design: Design | None = None,
    power: float = 0.8,
    alpha: float = 0.05,
) -> Power:
    """The number of participants that a two-sided t test needs, by the noncentral t distribution.

    Parameters
    ----------
    recordings : A pilot, as files, folders or loaded recordings. Who counts is as in `report`.
    measure : One of the report's, such as "steps" or a question's name. By default the plan's
        `primary`, or else "success".
    effect : In place of a pilot, the effect to detect: Cohen's dz within, or d between.
    design : "within" if everyone drives every condition, or "between" for a group in each.
        By default it is within, unless nobody in the pilot drove two conditions.
    power : The wanted chance of finding the effect, if it is there.
    alpha : The level of each test.

    Returns
    -------
    A `Power`. A simulated pilot is also warned of in the log.

    Raises
    ------
    InputError : If both or neither of a pilot and an effect are given, or the pilot is not
        one study with two conditions and that measure.

    Examples
    --------
    >>> sharewheel.power(effect=0.5).participants
    34
    >>> sharewheel.power(effect=0.5, design="between").participants
    128
    """
    _require_levels(power, alpha, design)
    if (recordings is None) == (effect is None):
        raise InputError("Name a pilot's recordings or give --effect, and not both.")
    cohort = None
    if recordings is not None:
        cohort = _only_cohort(load_recordings(recordings))
        means = means_of(cohort, chosen := _measure_named(cohort, measure))
        measure, design = chosen.name, design or cohort.design
        compared = (compare(means, a, b, design) for a, b in itertools.combinations(means, 2))
        pairs = [_observed(pair) for pair in compared]
        if not pairs:
            raise InputError(f"The pilot has {measure!r} in only one condition. It needs two.")
        groups = len(means)
    else:
        _require_effect(effect, measure)
        pairs, design, groups = [PairPower(effect=effect)], design or "within", 2
    pairs = [_sized(pair, power, alpha, design, len(pairs)) for pair in pairs]
    sizes = [pair.per_condition or 0 for pair in pairs]
    total = max(sizes) * (groups if design == "between" else 1) if all(sizes) else None
    if simulated := bool(cohort and cohort.simulated):
        log.warning(_SIMULATED)
    notes = [_SIMULATED] * simulated + _notes(cohort, pairs, design)
    return Power(total, design, measure, power, alpha, simulated, tuple(pairs), tuple(notes))


def _require_levels(power: float, alpha: float, design: str | None) -> None:
    if not 1e-9 <= alpha < 1:
        raise InputError(f"--alpha is {alpha:g}. Use a number between 0 and 1, such as 0.05.")
    if not alpha < power < 1:
        raise InputError(f"--power is {power:g}. Use a number between alpha and 1, such as 0.8.")
    if design not in (None, *get_args(Design)):
        raise InputError(f"--design is {design!r}. {suggest(str(design), get_args(Design))}")


def _require_effect(effect: float | None, measure: str | None) -> None:
    if measure:
        raise InputError("--measure names something in a pilot. Leave it out with --effect.")
    if not 0 < abs(effect or 0) <= _LARGEST_EFFECT:
        mend = "Give the difference over its standard deviation, such as 0.5."
        raise InputError(f"--effect is {effect:g}. {mend}")


def _only_cohort(recordings: list[Recording]) -> Cohort:
    cohorts = cohorts_of(recordings)
    comparing = [cohort for cohort in cohorts if len(cohort.conditions) > 1] or cohorts[:1]
    if len(comparing) > 1:
        names = " and ".join(repr(cohort.name) for cohort in comparing)
        raise InputError(f"These are {names}, which are never pooled. Name the folders of one.")
    if not comparing[0].counted:
        raise InputError("Nobody in this pilot counts. `report` says why.")
    return comparing[0]


def _measure_named(cohort: Cohort, name: str | None) -> Measure:
    name = name or cohort.primary or "success"
    measures = {measure.name: measure for measure in measures_of(cohort, name)}
    if not measures:
        raise InputError("The pilot has no finished episode in a condition that is compared.")
    if name not in measures:
        raise InputError(f"The pilot has no measure {name!r}. {suggest(name, measures)}")
    return measures[name]


def _observed(pair: Comparison) -> PairPower:
    """The pilot's effect of b against a, or why it has none."""
    found, paired = PairPower((pair.a, pair.b), pair.effect.participants), pair.design == "within"
    if pair.effect.estimate is None or pair.effect.untested not in (None, NO_VARIANCE):
        where = "drove both" if paired else "in a condition"
        return replace(found, unknown=f"fewer than {FEWEST} {where}")
    found = replace(found, difference=pair.effect.estimate.value)
    if pair.size is None or abs(pair.size) > _LARGEST_EFFECT:
        return replace(found, unknown="the participants hardly vary")
    interval = effect_interval(pair.size, pair.effect.participants) if paired else None
    return replace(found, effect=pair.size, effect_interval=interval)


def _sized(pair: PairPower, power: float, alpha: float, design: Design, tests: int) -> PairPower:
    if pair.effect is None:
        return pair
    if (size := size_for(pair.effect, power, alpha, design)) is None:
        return replace(pair, unknown="the effect is 0, or too small for any study")
    return replace(
        pair,
        per_condition=size,
        achieved_power=power_at(size, pair.effect, alpha, design),
        per_condition_corrected=size_for(pair.effect, power, alpha / tests, design),
    )


def _notes(cohort: Cohort | None, pairs: list[PairPower], design: Design) -> list[str]:
    intervals = [pair.effect_interval for pair in pairs if pair.effect_interval]
    small = any((pair.per_condition or math.inf) < FEWEST_TO_DIFFER for pair in pairs)
    applies = {
        "A pilot's effect is rough, and one that looks promising is often too large. Plan also for "
        "the smallest effect that would matter, with --effect.": cohort,
        "An effect's interval includes 0: the pilot does not show that there is any to find.": any(
            low < 0 < high for low, high in intervals
        ),
        "Many of the pilot's episodes never ended, and its effects leave those out.": cohort
        and never_ended(cohort),
        f"With fewer than {FEWEST_TO_DIFFER} participants Wilcoxon's test cannot reach p < 0.05, "
        f"and `report` tests nothing with fewer than {FEWEST}.": small and design == "within",
        "This is for a measure that is chosen beforehand, so name it as the plan's `primary`. "
        "Recruit more, for those who will not finish.": True,
    }
    return [note for note, due in applies.items() if due]

"""What the methods paragraph takes from the plans of those who count, which may differ a little."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sharewheel.api.training import Blending
from sharewheel.study.roster import Study


@dataclass(frozen=True)
class Methods:
    """Each field lists what differs between the participants' copies of the plan."""

    plans: Sequence[str]
    seeds: Sequence[int]
    secrets: bool  # some people's rounds also followed from a secret of their own
    one_setting: bool  # every condition has the same chair, tracks and habit, and can be matched
    programs: Sequence[str]  # the versions that ran the study
    consented: bool  # everyone, on screen
    blendings: Mapping[str, Sequence[Blending]]  # for each condition whose help was synthesized


def methods_of(study: Study) -> Methods:
    """Over those who finished the study."""
    people, settings = study.finished, map(study.plan.rounds_of, study.plan.conditions)
    return Methods(
        sorted({person.plan.name for person in people}),
        sorted({person.plan.seed for person in people}),
        any(person.has_secret for person in people),
        len({(one.chair, one.tracks, one.vacuums) for one in settings}) == 1,
        sorted({person.program or "(version not recorded)" for person in people}),
        all(person.consent for person in people),
        {
            name: list(dict.fromkeys(p.plan.assistant_of(p.plan.named(name)) for p in people))
            for name in (condition.name for condition in study.plan.protocols)
        },
    )

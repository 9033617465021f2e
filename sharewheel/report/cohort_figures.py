"""Which figures a cohort gets. Their number does not grow with the participants."""

from collections.abc import Iterable

from matplotlib.figure import Figure

from driving.recording import Episode
from sharewheel.report import room_figures, study_figures
from sharewheel.report.cohorts import Block, Participant, grouped
from sharewheel.report.findings import Findings
from sharewheel.report.gallery import Gallery, Picture
from world.files.storage import file_name

_PANELS = 12  # in one figure


class CohortFigures:
    """Draws a cohort's figures into the gallery, and holds the pictures for the page.

    Participants also get their own paths, until there are `limit` such figures. With `few`, only
    the comparisons, the promises and the rooms are drawn.
    """

    def __init__(self, found: Findings, gallery: Gallery, limit: float, few: bool):
        cohort, self._gallery = found.cohort, gallery
        self._simulated = cohort.simulated
        of_episodes = [outcome for outcome in found.outcomes if outcome.measure.of_episode]
        of_questions = [outcome for outcome in found.outcomes if outcome.measure.of_answers]
        self.comparisons = [
            self._keep(study_figures.paired(outcomes[first : first + _PANELS]), name)
            for name, outcomes in (("comparisons", of_episodes), ("ratings", of_questions))
            for first in range(0, len(outcomes), _PANELS)
        ]
        ordered = [trend for trend in found.order_effects if trend.measure.of_episode]
        self.order = self.learning = self.promises = None
        if ordered and not few:
            self.order = self._keep(study_figures.trends(ordered, "block"), "order")
        if (learned := found.learning_effects) and not few:
            self.learning = self._keep(study_figures.trends(learned, "episode"), "learning")
        if with_rate := [tally for tally in found.tallies if tally.rate]:
            self.promises = self._keep(study_figures.promises(with_rate), "success")

        self.paths: dict[str, Picture] = {}
        self.overrides: dict[str, Picture] = {}
        for name, blocks in grouped(cohort.driven, lambda block: block.room).items():
            room, stem = blocks[0].header.room, file_name(name)
            figure = room_figures.paths(room, _played(blocks))
            self.paths[name] = self._keep(figure, f"{stem}.paths")
            if helped := _played(block for block in blocks if block.help):
                rates = {how: room_figures.override_rates(own) for how, own in helped.items()}
                figure = room_figures.overrides(room, rates)
                self.overrides[name] = self._keep(figure, f"{stem}.overrides")

        drove = [who for who in cohort.everyone if any(block.episodes for block in who.blocks)]
        others = [] if drove == cohort.counted[:1] else drove  # the room's paths are one person's
        self.own: dict[Participant, dict[str, Picture]] = {}
        for who in others:
            if sum(map(len, self.own.values())) < limit and not few:
                self.own[who] = self._own(who)
        self.undrawn = len(self.own) < len(others)

    def _keep(self, figure: Figure, name: str) -> Picture:
        return self._gallery.keep(figure, name, self._simulated)

    def _own(self, participant: Participant) -> dict[str, Picture]:
        driven = (block for block in participant.blocks if block.episodes)
        return {
            name: self._gallery.keep(
                room_figures.paths(blocks[0].header.room, _played(blocks)),
                f"{file_name(participant.name)}.{file_name(name)}.paths",
                participant.simulated,
            )
            for name, blocks in grouped(driven, lambda block: block.room).items()
        }


def _played(blocks: Iterable[Block]) -> dict[str, list[Episode]]:
    by_condition = grouped(blocks, lambda block: block.condition)
    return {
        name: [e for block in own for e in block.episodes] for name, own in by_condition.items()
    }

"""Which figures a cohort gets. Their number does not grow with the participants."""

from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from driving.recording import Episode
from sharewheel.report import room_figures, stick_figures, study_figures
from sharewheel.report.cohorts import Block, Participant, grouped
from sharewheel.report.findings import Findings
from sharewheel.report.gallery import Gallery, Picture
from world.files.storage import file_name
from world.rooms.chair_figures import ChairFigures

_PANELS = 16  # in one figure
_STICKS = 8  # episodes in one figure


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
        self.sticks: dict[str, Picture] = {}
        for name, blocks in grouped(cohort.driven, lambda block: block.room).items():
            self._draw_room(name, blocks)

        drove = [who for who in cohort.everyone if any(block.episodes for block in who.blocks)]
        others = [] if drove == cohort.counted[:1] else drove  # the room's paths are one person's
        self.own: dict[Participant, dict[str, Picture]] = {}
        for who in others:
            if sum(map(len, self.own.values())) < limit and not few:
                self.own[who] = self._own(who)
        self.undrawn = len(self.own) < len(others)

    def _draw_room(self, name: str, blocks: Sequence[Block]) -> None:
        conditions, stem = _by_condition(blocks), file_name(name)
        self.paths[name] = self._keep(room_figures.paths(conditions), f"{stem}.paths")
        if helped := _by_condition(b for b in blocks if b.help and not b.header.room.chair):
            rates = {
                how: room_figures.override_rates([e for block in own for e in block.episodes])
                for how, own in helped.items()
            }
            figure = room_figures.overrides(blocks[0].header.room.with_chair(None), rates)
            self.overrides[name] = self._keep(figure, f"{stem}.overrides")
        if powered := [own for own in conditions.values() if own[0].header.room.chair]:
            figure = stick_figures.sticks(dict(map(_typical, powered[:_STICKS])))
            self.sticks[name] = self._keep(figure, f"{stem}.sticks")

    def _keep(self, figure: Figure, name: str) -> Picture:
        return self._gallery.keep(figure, name, self._simulated)

    def _own(self, participant: Participant) -> dict[str, Picture]:
        driven = (block for block in participant.blocks if block.episodes)
        return {
            name: self._gallery.keep(
                room_figures.paths(_by_condition(blocks)),
                f"{file_name(participant.name)}.{file_name(name)}.paths",
                participant.simulated,
            )
            for name, blocks in grouped(driven, lambda block: block.room).items()
        }


def _by_condition(blocks: Iterable[Block]) -> dict[str, list[Block]]:
    return grouped(blocks, lambda block: block.condition)


def _typical(blocks: Sequence[Block]) -> tuple[str, tuple[ChairFigures, Episode]]:
    """A powered condition's episode of the median length, under its title."""
    played = [(block, episode) for block in blocks for episode in block.episodes]
    block, episode = sorted(played, key=lambda pair: len(pair[1].steps))[len(played) // 2]
    assert block.header.room.chair is not None
    title = f"{block.condition}: {block.participant}, episode {episode.number}"
    return title, (block.header.room.chair, episode)

"""A drive as the driver sees it: the room, the caption and the side panel. It takes no input."""

from collections.abc import Sequence
from dataclasses import dataclass

from pygame import FRect

from driving.drive import Drive
from driving.errand import Errand, Errands
from driving.reasons import Reason, danger, explain
from driving.recording import Step
from driving.sitting import Sitting
from game import dashboard, pad, story, theme
from game.board import Board
from game.canvas import Canvas
from game.scene import Scene, mark_moves
from world.rooms.room import Action


@dataclass(frozen=True)
class Ahead:
    """What may be shown of the help before the next step. It is asked once a state."""

    next_key: Action | None = None  # what the chair would go on with by itself
    asked: tuple[Action, ...] = ()
    dangers: tuple[float, ...] = ()  # each move's chance of a crash
    is_open: tuple[bool, ...] = ()  # whether each would be kept
    trust: float | None = None
    goals: dict[str, float] | None = None


class Cockpit:
    """Follows a drive step by step, and decides how much of the help a sitting shows."""

    def __init__(self, drive: Drive, sitting: Sitting):
        self.drive, self.sitting = drive, sitting
        self.outcomes: list[str] = []  # "target", "other" (an exit that was not the goal), "crash"
        self.shows_help = (drive.header.assisted or sitting.in_study) and not sitting.blind
        described = drive.header.description
        self._promise = described.promise if described and self.shows_help else None
        self.begin_episode()

    def begin_episode(self) -> None:
        self.stopped = True  # the chair takes no step of its own until the next press
        self._reason: Reason | None = None  # for the last step
        self._errands = Errands(self.drive.header, self.drive.start, self.drive.steps)
        self.ahead = self._look_ahead()

    @property
    def offered(self) -> tuple[Action, ...]:
        """The moves to point out: those that the chair asks about, or the one that sets it off."""
        key = self.ahead.next_key
        return (key,) if key is not None and self.stopped else self.ahead.asked

    def follow(self, step: Step) -> None:
        """Take in the step that the drive has just made."""
        drive, explains = self.drive, self.shows_help and step.overridden
        self._reason = (
            explain(drive.rules.room, step, self._errands.after[-1]) if explains else None
        )
        self._errands.advance(step)
        if step.outcome:
            missed = step.outcome == "target" and not self.scene().reached_goal
            self.outcomes.append("other" if missed else step.outcome)
        self.ahead = self._look_ahead()

    def _look_ahead(self) -> Ahead:
        drive, sitting = self.drive, self.sitting
        if drive.outcome:
            return Ahead(trust=drive.steps[-1].trust, goals=drive.goals)
        display, next_key = drive.display, drive.next_key
        asked = () if next_key is not None else tuple(Action[w.upper()] for w in display.asking)
        # Figures change how someone drives, which only a promise for any keys can bear.
        guarded = self._promise is not None and self._promise.any_keys
        dangers: Sequence[float] = ()
        if guarded and not sitting.in_study:
            dangers = [danger(drive.rules, drive.state, key) for key in drive.room.actions]
            if drive.room.people and display.danger:
                dangers = list(map(max, dangers, display.danger))
        is_open = drive.open_keys if guarded and sitting.open_moves else ()
        trust = drive.steps[-1].trust if self._reason else display.trust
        return Ahead(next_key, asked, tuple(dangers), is_open, trust, drive.goals)

    def scene(self, progress: float = 1.0, steady: bool = False) -> Scene:
        drive, ahead = self.drive, self.ahead
        errand = self._errands.after[-1] if self.shows_help else Errand()
        leads = ahead.next_key is not None or ahead.asked
        believes = self.shows_help and (leads or not self.sitting.in_study) and not drive.outcome
        believed = story.likeliest(drive.rules.room, ahead.goals) if believes else None
        room = drive.rules.room
        return Scene(room, drive.start, drive.steps, progress, errand, drive.goal, believed, steady)

    def draw_room(self, canvas: Canvas, area: FRect, scene: Scene) -> Board:
        board = scene.draw(canvas, area, overrides=int(self.shows_help), reason=self._reason)
        if scene.progress == 1:
            mark_moves(board, self.drive.state.cell, self.ahead.is_open, self.offered)
        return board

    def draw_caption(self, canvas: Canvas, stage: FRect, scene: Scene) -> None:
        """What became of the last key, and what the chair will do or wants to know."""
        drive, words, ahead = self.drive, canvas.words, self.ahead
        past = coming = ""
        if ahead.asked:
            coming = story.question(words, scene.room, drive.state.cell, ahead.asked)
        elif ahead.next_key is not None and self.stopped:
            coming = words("going.stopped", key=words(f"keys.{ahead.next_key.word}"))
        elif not self.shows_help:
            return
        elif drive.held_key is not None:
            coming = words("going.held", key=words(f"keys.{drive.held_key.word}"))
        elif ahead.next_key is not None and scene.believed:
            place = story.exit_name(words, scene.room, scene.believed, "going.ringed")
            coming = words("going.toward", place=place)
        elif ahead.next_key is not None:
            coming = words("going.on")
        if self.shows_help and drive.steps:
            past = story.last_step(words, scene.room, drive.steps[-1], self._reason)
        elif self.shows_help:
            past = (
                words("help.begin") if self.sitting.in_study else story.opening(words, ahead.trust)
            )
        overridden = self._reason is not None
        dashboard.draw_caption(canvas, stage, past, overridden, coming, bool(ahead.asked))

    def draw_side(self, canvas: Canvas, side: FRect, scene: Scene, board: Board) -> None:
        """All of the side panel but its buttons."""
        self._draw_counts(canvas, side)
        free = FRect(side.left, side.top + 88, side.width, side.height - 352)
        if self._draw_meter(canvas, free.move_to(height=dashboard.METER)):
            free = free.move_to(height=free.height - dashboard.METER, bottom=free.bottom)
        if not board.is_whole:
            scene.draw_minimap(canvas, free, board)
        elif self.shows_help:
            step = self.drive.steps[-1] if self.drive.steps else None
            dashboard.draw_moves(canvas, free, scene.room, step, helped=True)
        if self.ahead.dangers:
            pad.name_dangers(canvas, side, estimated=scene.room.people is not None)

    def draw_footer(self, canvas: Canvas, stage: FRect, hint: str) -> None:
        measured = self._promise is not None and not self._promise.proven
        dashboard.draw_footer(
            canvas, stage, self.drive.room, hint, measured and not self.sitting.in_study
        )

    def _draw_counts(self, canvas: Canvas, side: FRect) -> None:
        drive, sitting = self.drive, self.sitting
        number = sitting.done + len(self.outcomes) + (drive.outcome is None)
        episode = f"{number}/{sitting.episodes}" if sitting.episodes else str(number)
        dashboard.draw_counters(canvas, side, episode, str(len(drive.steps)))
        for left, icon, outcome, key, colour in (
            (side.left, "check", "target", "drive.arrived", theme.GOOD),
            (side.centerx + 6, "cross", "crash", "drive.crashed", theme.BAD),
        ):
            canvas.icon(icon, (left + 7, side.top + 68), 15, colour)
            said = canvas.words(key, count=self.outcomes.count(outcome))
            canvas.text(said, (left + 20, side.top + 68), 14, width=side.width / 2 - 24)

    def _draw_meter(self, canvas: Canvas, area: FRect) -> bool:
        """False if there is none. A study shows none of the help's, as its blocks would differ."""
        ahead, words = self.ahead, canvas.words
        of_help = self.shows_help and not self.sitting.in_study
        if of_help and ahead.goals and story.has_choice_of_exits(self.drive.rules.room):
            dashboard.draw_belief(canvas, area, self.drive.room, ahead.goals)
        elif of_help and ahead.trust is not None:
            dashboard.draw_trust(canvas, area, ahead.trust, self._reason is not None)
        elif self.sitting.enough:
            have, enough = self.sitting.enough[0] + len(self.outcomes), self.sitting.enough[1]
            said = words("drive.out_of", number=have, total=enough)
            said = said if have <= enough else words("home.enough")
            dashboard.draw_meter(canvas, area, words("drive.recorded"), have / enough, said)
        else:
            return False
        return True

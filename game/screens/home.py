"""What a participant can do in their room."""

from functools import partial
from typing import Literal, NamedTuple

from pygame import FRect

from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Screen
from game.screens.rooms import draw_room
from world.rooms.room import Room

FEWEST_EPISODES = 3  # from which an assistant may be trained
ENOUGH_EPISODES = 20

Wish = Literal[
    "assisted",
    "going",
    "record",
    "train",
    "blended",
    "practise",
    "replays",
    "room",
    "person",
    "options",
]
_LARGE: dict[Wish, tuple[str, int]] = {  # each button's icon, and its top
    "assisted": ("shield", 142),
    "going": ("onward", 212),
    "record": ("record", 308),
    "train": ("spark", 378),
    "blended": ("blend", 448),
}
_SMALL: dict[Wish, str] = {
    "practise": "play",
    "replays": "again",
    "room": "back",
    "person": "back",
    "options": "sliders",
}
_ON_POWERED = ("going", "blended")  # these are explained otherwise


class Readiness(NamedTuple):
    """How far someone has come on the way to a blended drive."""

    episodes: int  # recorded and finished
    can_blend: bool = True  # in this room
    has_blend: bool = False


class Home(Screen[Wish]):
    """Help that works at once, and beside it the three steps to help that has learned them."""

    def __init__(self, participant: str, room: Room, readiness: Readiness):
        super().__init__()
        self._participant, self._room, self._readiness = participant, room, readiness

    def _obstacle(self, wish: Wish) -> str | None:
        """The key of the words that say why a wish cannot be granted, if it cannot."""
        readiness = self._readiness
        if wish in ("train", "blended") and not (self._room.chair or self._room.movers.has_model):
            return "not_among_people"
        if wish == "train" and readiness.episodes < FEWEST_EPISODES:
            return "too_few"
        if wish == "blended" and not readiness.has_blend:
            return "untrained" if readiness.can_blend else "too_large"
        return None

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words, room, episodes = canvas.words, self._room, self._readiness.episodes
        about = f"{words.name(room.name)}: {room.about}".rstrip(": ")
        canvas.heading(words("home.hello", who=self._participant), about)
        draw_room(canvas, FRect(48, 122, 500, 330), room)
        canvas.title(words("home.rounds"), (48, 476), 14, 370, theme.MUTED)
        count = words("drive.out_of", number=episodes, total=ENOUGH_EPISODES)
        count = count if episodes < ENOUGH_EPISODES else words("home.enough")
        canvas.text(count, (548, 476), 14, anchor="midright", width=120)
        canvas.bar(FRect(48, 494, 500, 10), episodes / ENOUGH_EPISODES)
        canvas.title(words("home.at_once"), (576, 124), 14, 400, theme.MUTED)
        canvas.title(words("home.in_steps"), (576, 291), 14, 400, theme.MUTED)

        buttons: list[Button] = []
        for wish, (icon, top) in _LARGE.items():
            obstacle = self._obstacle(wish)
            about = f"{wish}_powered" if room.chair and wish in _ON_POWERED else f"{wish}_about"
            detail = words(f"home.{obstacle or about}", count=FEWEST_EPISODES)
            area, press = FRect(576, top, 400, 60), None if obstacle else partial(self.finish, wish)
            buttons.append(Button(area, words(f"home.{wish}"), press, icon, detail, not buttons))
        left = 48
        for (wish, icon), width in zip(_SMALL.items(), (156, 152, 206, 218, 148), strict=True):
            label = words("common.options" if wish == "options" else f"home.{wish}")
            buttons.append(
                Button(FRect(left, 530, width, 46), label, partial(self.finish, wish), icon)
            )
            left += width + 12
        return buttons

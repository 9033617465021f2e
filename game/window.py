"""The window and its event loop, which sleeps until there is something to do."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import perf_counter, sleep
from typing import Any, TypeVar

import pygame

from driving.settings import SettingsStore
from driving.view import SoundName
from game import sprites
from game.canvas import HEIGHT, WIDTH, Canvas, Point
from game.controls import PRESSES, Controls, Device, Intent, device_of
from game.screen import FRAME, Screen
from game.sounds import Speaker
from world.errors import InputError
from world.language.words import ENGLISH, Words

T = TypeVar("T")

_DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
_UNSEEN = ("offscreen", "dummy", "evdev")  # SDL's drivers that show nothing
_REPAINT = (
    pygame.WINDOWEXPOSED,
    pygame.WINDOWSIZECHANGED,
    pygame.WINDOWRESTORED,
    pygame.WINDOWDISPLAYCHANGED,
)
# Seconds between looks at the events, in an animation and at rest. pygame's own `event.wait`
# looks every millisecond, which costs over five percent of a core.
_BUSY_NAP, _IDLE_NAP = 0.001, 0.004


class WindowClosed(Exception):
    """Ends whatever is being shown. `open_window` catches it."""


def has_display() -> bool:
    # Windows would blow up the pixels of a program that does not say that it knows better, and
    # show no candidates while Chinese or Japanese is typed. SDL reads both before video starts.
    os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
    os.environ.setdefault("SDL_IME_SHOW_UI", "1")
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAYS)):
        return False  # SDL would search on, and its libraries complain as it does
    try:
        pygame.display.init()
    except pygame.error:
        return False
    return pygame.display.get_driver() not in _UNSEEN


@contextmanager
def open_window(folder: Path, words: Words = ENGLISH, **chosen: Any) -> Iterator["Window"]:
    """A window with the settings kept in `folder`, but for those chosen here."""
    store = SettingsStore(folder, chosen)
    with suppress(WindowClosed), ExitStack() as closing:
        closing.callback(pygame.display.quit)
        if not has_display():
            raise InputError(
                "There is no display to open a window on. Run this on a desktop; without one, "
                "`simulate`, `study --simulate` and `replay --gif` work."
            )
        if pygame.display.get_driver() == "x11":  # shared memory is ten times quicker than OpenGL
            os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
        controls = closing.enter_context(Controls())
        native = pygame.Window("sharewheel", _fitting_size(), resizable=True, allow_high_dpi=True)
        # `display.quit` frees a window but leaves pygame's pointer to it, and the garbage
        # collector would later destroy whichever window has that address by then.
        closing.callback(native.destroy)
        yield Window(native, store, controls, closing.enter_context(Speaker()), words)


def _fitting_size() -> tuple[int, int]:
    wide, high = pygame.display.get_desktop_sizes()[0]
    scale = min(max(1, 0.7 * min(wide / WIDTH, high / HEIGHT)), wide / WIDTH, high / HEIGHT)
    return round(WIDTH * scale), round(HEIGHT * scale)


class Window:
    """Shows one screen after another. Get one from `open_window`."""

    def __init__(
        self,
        native: pygame.Window,
        store: SettingsStore,
        controls: Controls,
        speaker: Speaker,
        words: Words,
    ):
        self._window, self._store, self._controls = native, store, controls
        self._speaker, self.words = speaker, words
        self.device: Device = "keyboard"
        self._window.minimum_size = WIDTH // 2, HEIGHT // 2
        self._window.set_icon(sprites.sprite("wheelchair", 64, 64))
        self._is_full = False
        self._take_settings()
        self.canvas = self._new_canvas()
        self._opened = perf_counter()  # when a screen was last shown or put away

    def change(self, **changes: Any) -> None:
        """Change some settings, and keep them for the person."""
        self._store.change(changes)
        self._take_settings()

    def belong_to(self, own: Path | None) -> None:
        """Take up the settings in a person's folder; or with None, put theirs away."""
        self._store.belong_to(own)
        self._take_settings()

    def _take_settings(self) -> None:
        self.settings = self._store.settings
        if not self.settings.mute:
            self._speaker.open()
        if self.settings.full_screen != self._is_full:
            self._is_full = self.settings.full_screen
            if self._is_full:
                self._window.set_fullscreen(desktop=True)
            else:
                self._window.set_windowed()

    def _new_canvas(self) -> Canvas:
        return Canvas(
            self._window.get_surface(),
            self.words,
            large_text=self.settings.large_text,
            high_contrast=self.settings.high_contrast,
        )

    def sound(self, name: SoundName) -> None:
        """Play a sound, unless the person has muted them."""
        if not self.settings.mute:
            self._speaker.play(name)

    def pointer(self, event: pygame.Event) -> Point:
        """Where a mouse event is. SDL gives it in points, which may be several pixels each."""
        density = self._density()
        return self.canvas.to_units((event.pos[0] * density, event.pos[1] * density))

    def _density(self) -> float:
        return self._window.get_surface().width / self._window.size[0]

    def show(self, screen: Screen[T]) -> T | None:
        """Run a screen until it finishes. Each event that matters gets a frame of its own."""
        screen.window, screen.finished, self._opened = self, False, perf_counter()
        is_news = True
        while not screen.finished:
            if screen.typing:
                pygame.key.start_text_input()
                field = self.canvas.rect(screen.typing)
                pygame.key.set_text_input_rect([round(side / self._density()) for side in field])
            else:
                pygame.key.stop_text_input()  # or holding a letter may offer its accents
            self.canvas = self._new_canvas()
            if is_news or not screen.animate(self.canvas, perf_counter()):
                screen.render(self.canvas, perf_counter(), self.settings.switches > 0)
            if is_news or not pygame.event.peek(PRESSES):  # an animation does not hold up a key
                self._window.flip()
                due = screen.shown(perf_counter())
            if not screen.finished:
                is_news = self._wait(screen, due)
        self._opened = perf_counter()
        return screen.result

    def _wait(self, screen: Screen[T], due: float) -> bool:
        """Return when a new frame is needed: True if something happened, False if it is `due`."""
        screen.buttons.since = max(screen.buttons.since, self._opened)
        while True:
            event = pygame.event.poll()
            if self._handle(screen, event):
                return True
            if not screen.scans_itself and screen.buttons.tick(perf_counter(), self.settings):
                return True
            if event.type == pygame.NOEVENT:
                if perf_counter() >= due:
                    return screen.on_time(perf_counter())
                sleep(_BUSY_NAP if due < perf_counter() + FRAME else _IDLE_NAP)

    def _handle(self, screen: Screen[T], event: pygame.Event) -> bool:
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
            raise WindowClosed
        held = self._controls.stick
        intent = self._controls.read(event, self.settings, bool(screen.typing))
        stick = self._controls.stick
        woke = stick != held and screen.on_stick(stick, device_of(event, None))
        if intent or event.type == pygame.MOUSEBUTTONDOWN:
            self.device = device_of(event, intent)
        if event.type == pygame.KEYDOWN and event.key == pygame.K_F11:
            self.change(full_screen=not self.settings.full_screen)
        elif intent == Intent.MUTE:
            self.change(mute=not self.settings.mute)
        elif intent in (Intent.SELECT, Intent.NEXT) and screen.scans_itself:
            screen.on_intent(intent)
        elif intent == Intent.SELECT:
            if (chosen := screen.buttons.select(perf_counter())) and chosen.press:
                chosen.press()
        elif intent == Intent.NEXT:
            move_on = screen.buttons.scan if self.settings.switches else screen.buttons.step
            move_on()
        elif screen.on_event(event):
            pass
        elif intent:
            screen.on_intent(intent)
        elif event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN):
            return self._point(screen, event)
        else:
            return woke or event.type in _REPAINT
        return True

    def _point(self, screen: Screen[T], event: pygame.Event) -> bool:
        buttons = screen.buttons
        under = buttons.at(self.pointer(event))
        if under is None or not buttons.all[under].press:
            return False
        clicked = event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT
        follows_mouse = not (self.settings.switches or screen.scans_itself)
        if not clicked and (buttons.all[under] is buttons.focused or not follows_mouse):
            return False
        buttons.go_to(under)
        if clicked:
            buttons.press()
        return True

"""Draws the manual's pictures of the game, with its own code and simulated drivers.

python docs/make_pictures.py [NAME...]
"""

import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pygame
from PIL import Image
from pygame import FRect

import sharewheel
from driving.drive import Course, Drive
from driving.recording import Episode, Recording
from driving.session import Input
from driving.settings import Settings
from driving.sitting import Sitting, Tally
from driving.viewing.playback import Playback
from driving.viewing.powered_story import is_changed
from game import sprites, theme
from game.board import overview
from game.canvas import HEIGHT, WIDTH, Canvas
from game.gif import palette_for, write_gif
from game.screen import Screen
from game.screens.driving import Driving
from game.screens.home import Home, Readiness
from sharewheel.api.inputs import as_room
from world.language.words import ENGLISH

DOCS = Path(__file__).parent
SCALE = 0.875  # pixels a unit
GIF_TICKS = 560  # so that it stays under 1.5 MB
ROUNDS, TRIED = 20, 1000  # that are recorded and drawn, and that a figure is taken from


def blank(height: int = HEIGHT) -> Canvas:
    surface = pygame.Surface((WIDTH * SCALE, height * SCALE), depth=32)
    surface.fill(theme.BACKGROUND)
    return Canvas(surface, scale=SCALE)


def save(canvas: Canvas, name: str) -> None:
    pixels = pygame.image.tobytes(canvas.surface, "RGB")
    image = Image.frombytes("RGB", canvas.surface.size, pixels)
    few = image.quantize(palette=palette_for(image), dither=Image.Dither.NONE)
    few.save(DOCS / "pictures" / f"{name}.png", optimize=True)


def shoot(screen: Screen, name: str, now: float = 0.0) -> None:
    screen.render(canvas := blank(), now, scanning=False)
    save(canvas, name)


def guarded(room_name: str, chair: str | None, seed: int, *goals: str) -> Driving:
    room = as_room(room_name, chair)
    guard = sharewheel.guard(room, 0.9).protocol
    drive = Drive(room, "you", "simulated", assistant=guard, seed=seed, course=Course(goals))
    screen = Driving(drive, Sitting(ENGLISH("drive.title_assisted")))
    screen.window = SimpleNamespace(words=ENGLISH, settings=Settings(reduced_motion=True))
    return screen


def start() -> None:
    shoot(Home("you", as_room("apartment", "powered"), Readiness(6, has_blend=True)), "start")


def grid() -> None:
    for seed in range(100):
        screen = guarded("ward", None, seed)
        for key in ("up", "right", "right"):
            screen.session.input(Input(key), 0.0)
        if screen.session.view().scene.lines[-1].points:  # the way to a danger further on
            break
    shoot(screen, "grid")


def powered() -> None:
    session = (screen := guarded("apartment", "powered", 0, "kitchen")).session
    session.input(Input("stick", stick=(1, 0)), 0.0)
    while len(session.view().scene.lines) < 4 or session.due < 1.7:
        session.tick(session.due)
    shoot(screen, "powered", session.due)


def loop() -> None:
    """Record, learn, and synthesize: the same simulated driver's rounds before and after."""
    room = sharewheel.load_room("living-room")
    alone = sharewheel.simulate(room, "hasty", TRIED, seed=1).recording
    human = sharewheel.learn([replace(alone, episodes=alone.episodes[:ROUNDS])]).human
    protocol = sharewheel.synthesize(room, human, safety=0.9).protocol
    learned = sharewheel.simulate(room, human, TRIED, seed=2).recording
    helped = sharewheel.simulate(room, "hasty", TRIED, seed=3, protocol=protocol).recording
    canvas = blank(360)
    stages = (
        ("1  Record", "A simulated driver, alone", alone),
        ("2  Learn", "A model of that driver", learned),
        ("3  Synthesize and blend", "The driver, helped at the purple dots", helped),
    )
    for number, (title, who, recording) in enumerate(stages):
        card = FRect(12 + number * 337, canvas.whole.top + 12, 326, 336)
        draw_rounds(canvas, card, title, who, recording)
    save(canvas, "loop")


def draw_rounds(canvas: Canvas, card: FRect, title: str, who: str, recording: Recording) -> None:
    canvas.panel(card)
    canvas.text(title, (card.x + 16, card.y + 26), 20, bold=True)
    board = overview(canvas, card.inflate(-16, -96), recording.room)
    for episode in recording.episodes[:ROUNDS]:
        board.trail([recording.room.start, *(step.after.cell for step in episode.steps)])
    for step in (step for episode in recording.episodes[:ROUNDS] for step in episode.steps):
        if step.overridden:
            board.picture(sprites.disc(4, theme.HELP_ON_FLOOR), step.state.cell)
        if step.outcome == "crash":
            board.star(step.after.cell, 0.9)
    board.sprite("vacuum", recording.room.vacuum[0].start, 0.92)
    board.sprite("wheelchair", recording.room.start, 0.96)
    crashed = Tally.of([recording]).crashed / TRIED
    canvas.text(who, (card.x + 16, card.bottom - 42), 16, theme.MUTED, width=card.width - 32)
    canvas.text(f"{crashed:.0%} of rounds crash", (card.x + 16, card.bottom - 20), 16)


def gif() -> None:
    """Of some short rounds, the one in which the guard steps in for the most people nearby."""
    room = as_room("market-hall", "powered")
    guard = sharewheel.guard(room, 0.95).protocol
    run = sharewheel.simulate(room, "steady", 150, seed=1, protocol=guard).recording

    def liveliness(episode: Episode) -> int:
        near = (step for step in episode.steps if is_changed(step) and (step.clearance or 0) < 1)
        return len({step.facts.get("cause") for step in near})

    short = [one for one in run.episodes if one.arrived and len(one.steps) < GIF_TICKS]
    shown = replace(run, episodes=(max(short, key=liveliness),))
    write_gif(Playback(shown), DOCS / "powered.gif")


if __name__ == "__main__":
    pictures = {picture.__name__: picture for picture in (start, grid, powered, loop, gif)}
    for name in sys.argv[1:] or pictures:
        pictures[name]()

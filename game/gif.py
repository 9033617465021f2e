"""A replay as an animated GIF, drawn with no window."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pygame
from PIL import Image
from pygame import FRect

from driving.viewing import story
from driving.viewing.playback import Playback
from game import theme
from game.canvas import Canvas
from game.screens.replay import draw_playback
from world.errors import log
from world.files.storage import atomic_file, require_name
from world.language.words import ENGLISH, Words

_SIZE = 820, 480
_FRAMES = ((0.15, 50), (0.35, 50), (1.0, 300))  # of a step: how far, and for how many ms
_EVEN_FRAMES = ((1 / 3, 110), (2 / 3, 110), (1.0, 110))  # where nothing halts
_COLOURS = 112  # beside the floors'; more make the file larger and look no better
_TO_READ = 1700  # ms, for a reason or the ending
_ENOUGH_STEPS = 60  # after which no further episode is begun
_MAX_STEPS, _MAX_SECONDS = 400, 180  # of one episode: on the grid, and of the powered chair
_POWERED_FRAME = 100  # ms


def write_gif(
    playback: Playback,
    path: Path,
    only_this: bool = False,
    words: Words | None = None,
    **look: bool,
) -> int:
    """From the playback's episode on, for about half a minute. Return the number of episodes.

    `look` is `large_text` and `high_contrast`, as for a `Canvas`.
    """
    require_name(path, ".gif")
    words, episodes, steps = words or ENGLISH, [], 0.0
    for index in range(playback.index, len(playback.recording.episodes)):
        episodes.append(replace(playback, index=index))
        steps += episodes[-1].length / playback.stride
        if only_this or steps >= _ENOUGH_STEPS:
            break
    shots = [shot for episode in episodes for shot in _shots(episode)]
    samples = [
        _picture(shot, words, look) for shot, _ in (*shots[:: len(shots) // 6 + 1], shots[-1])
    ]
    explained = (shot for shot, milliseconds in shots if milliseconds == _TO_READ)
    samples += [_picture(shot, words, look) for shot in islice(explained, 2)]  # for their colours
    sheet = Image.new("RGB", (_SIZE[0], _SIZE[1] * len(samples)))
    for index, sample in enumerate(samples):
        sheet.paste(sample, (0, index * _SIZE[1]))
    palette = palette_for(sheet)
    frames = (
        _picture(shot, words, look).quantize(palette=palette, dither=Image.Dither.NONE)
        for shot, _ in shots
    )
    durations = [milliseconds for _, milliseconds in shots]
    whose = playback.recording.participant.encode()  # by which `withdraw` finds the file
    with atomic_file(path) as file:
        next(frames).save(
            file,
            "GIF",
            save_all=True,
            append_images=frames,
            duration=durations,
            loop=0,
            comment=whose,
        )
    return len(episodes)


def palette_for(sheet: Image.Image) -> Image.Image:
    """The floors' tints are too alike to be told apart unless each is given a place."""
    tints = [value for pair in theme.FLOORS for tint in pair for value in tint]
    palette = sheet.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2)
    palette.putpalette([*(palette.getpalette() or ()), *tints])
    return palette


def _shots(playback: Playback) -> Iterator[tuple[Playback, int]]:
    if chair := playback.recording.room.chair:
        yield from _powered_shots(playback, chair.tick)
        return
    if playback.length > _MAX_STEPS:
        log.warning("The GIF shows only the first %d steps of an episode.", _MAX_STEPS)
    yield replace(playback, position=0), 600
    for step in range(min(playback.length, _MAX_STEPS)):
        for share, milliseconds in _EVEN_FRAMES if playback.moving == 1 else _FRAMES:
            is_read = share == 1 and (step + 1 == playback.length or playback.has_news(step))
            yield replace(playback, position=step + share), _TO_READ if is_read else milliseconds


def _powered_shots(playback: Playback, tick: float) -> Iterator[tuple[Playback, int]]:
    """At the pace at which it was driven."""
    if (last := min(playback.length, _MAX_SECONDS / tick)) < playback.length:
        log.warning("The GIF shows only the first %d seconds of an episode.", _MAX_SECONDS)
    for position in np.arange(0, last, _POWERED_FRAME / 1000 / tick).tolist():
        yield replace(playback, position=position), _POWERED_FRAME if position else 600
    yield replace(playback, position=last), _TO_READ


def _picture(playback: Playback, words: Words, look: Mapping[str, bool]) -> Image.Image:
    surface = pygame.Surface(_SIZE, depth=32)
    canvas = Canvas(surface, words, **look)
    surface.fill(canvas.shade(theme.BACKGROUND))
    # A view that scrolls makes a file ten times the size.
    side, _ = draw_playback(canvas, playback, in_cuts=True)
    logo = FRect(side.left, side.bottom - 48, 48, 48)
    described = playback.recording.header.description
    if described and described.holds_for_any_keys:
        said = story.promise(words, playback.recording.room, described.promise)
        canvas.paragraph(said, FRect(side.left, logo.top - 170, side.width, 150), 17, middle=True)
    canvas.panel(logo, theme.FLOOR[0], 12)
    canvas.sprite("wheelchair", logo.center, 40)
    canvas.text("sharewheel", (logo.right + 14, logo.centery), 22, bold=True, width=side.width - 60)
    return Image.frombytes("RGB", _SIZE, pygame.image.tobytes(surface, "RGB"))

"""The game's sounds, made from sine waves. With no audio device the game is silent."""

import os
import wave
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pygame
from numpy.typing import NDArray

from driving.view import SoundName

RATE = 44_100  # samples a second
_LOUDNESS = 0.3  # of the most that a sample can hold
_ATTACK = 0.005  # seconds in which a note swells, as a sudden start clicks


class Note(NamedTuple):
    """A tone that dies away while its pitch glides from `hertz` to `to_hertz`."""

    start: float  # seconds
    seconds: float
    hertz: float
    to_hertz: float
    strength: float = 1.0


_TUNES: dict[SoundName, tuple[Note, ...]] = {
    "override": (Note(0, 0.09, 494, 494, 0.5), Note(0.07, 0.14, 392, 392, 0.5)),  # a soft nudge
    "crash": (Note(0, 0.35, 190, 60), Note(0, 0.2, 277, 110, 0.6), Note(0, 0.06, 830, 300, 0.4)),
    "bump": (Note(0, 0.12, 140, 80, 0.7),),
    "arrival": tuple(
        Note(0.09 * n, 0.4, hertz, hertz, 0.6) for n, hertz in enumerate((523, 659, 784, 1047))
    ),
}


def samples(name: SoundName) -> NDArray[np.int16]:
    """One channel of a sound, at `RATE`."""
    notes = _TUNES[name]
    signal = np.zeros(round(RATE * max(note.start + note.seconds for note in notes)) + 1)
    for note in notes:
        time = np.arange(int(RATE * note.seconds)) / RATE
        phase = 2 * np.pi * np.cumsum(np.geomspace(note.hertz, note.to_hertz, len(time))) / RATE
        envelope = np.minimum(time / _ATTACK, 1) * (1 - time / note.seconds) ** 3
        first = int(RATE * note.start)
        tone = np.sin(phase) + 0.25 * np.sin(2 * phase)
        signal[first : first + len(time)] += note.strength * envelope * tone
    return (signal * _LOUDNESS / max(1, np.abs(signal).max()) * 32767).astype(np.int16)


def wav(name: SoundName) -> bytes:
    """A sound as a file, for a screen that is not the window."""
    with wave.open(file := BytesIO(), "wb") as written:
        written.setparams((1, 2, RATE, 0, "NONE", ""))
        written.writeframes(samples(name).tobytes())
    return file.getvalue()


class Speaker:
    """Plays the sounds, once `open` has found a device. Leaving the block gives the device back."""

    def __init__(self) -> None:
        self._sounds: dict[SoundName, pygame.mixer.Sound] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._sounds:
            pygame.mixer.quit()

    def open(self) -> None:
        """Look for a device, the first time only. It is too slow to do between key and frame."""
        if self._sounds is None:
            self._sounds = {}
            with suppress(pygame.error, NotImplementedError), _no_complaints():
                pygame.mixer.init(RATE, -16, 1, 512, allowedchanges=0)
                self._sounds = {name: pygame.mixer.Sound(samples(name).data) for name in _TUNES}

    def play(self, name: SoundName) -> None:
        if self._sounds:
            self._sounds[name].stop()
            self._sounds[name].play()


@contextmanager
def _no_complaints() -> Iterator[None]:
    """With no sound card, ALSA writes a dozen lines straight to the terminal."""
    try:
        terminal = os.dup(2)
    except OSError:  # there is no terminal
        yield
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)

"""Every screen speaks from the word list, and any script is drawn as another shaper draws it."""

import re
import tomllib
from dataclasses import replace

import numpy as np
import pygame
import pytest
from PIL import Image, ImageDraw, ImageFont, features

import sharewheel
from assistants.trained import Offer, Offers, Rehearsal, Trained, TrainedProtocol
from driving.drive import Drive
from driving.sitting import Sitting
from driving.viewing.playback import Playback
from game import lettering, theme
from game.lettering import Line, Style
from game.screens import entry, options, pages, question, training, welcome
from game.screens.driving import Driving
from game.screens.home import Home, Readiness
from game.screens.message import Message
from game.screens.replay import Replay
from game.screens.replays import Replays
from game.screens.results import Results
from game.screens.rooms import Rooms
from game.screens.safety import Safety
from tests.command import ROOT
from tests.game.events import read_out, show, typed
from world.language.fonts import fonts_for, has_letters
from world.language.scripts import reads_backward
from world.language.words import Words, word_list
from world.rooms.room import Room, load_room

OFFERS = Offers(levels=[Offer(safety=0.7), Offer(safety=0.8, long_wait=30)])
SAMPLES = [
    "क्षत्रिय निकास द्वार",
    "ที่นั่งน้ำ เข็น",
    "请到达出口",
    "قُد الكرسي WASD إلى 25 مخرج",
    "אל היציאה (Exit) תוך 25",
]


def test_no_english_is_left_once_the_list_is_translated(window):
    window.words = Words(
        {
            f"{table}.{key}": " ".join(["ж", *re.findall(r"{\w+}", text)])
            for table, texts in tomllib.loads(word_list()).items()
            for key, text in texts.items()
        }
        | {"names.pit": "яма", "names.desk": "стол"}
    )
    room = Room(name="pit", map=["...T", "S.X."], places={"desk": ((0, 1), (0, 1))})
    guard = sharewheel.guard(room, 0.9, storm=False).protocol
    drive, trial = Drive(room, "я", "keyboard", assistant=guard), Rehearsal(1, ((2, 0),), 1.5)
    old = sharewheel.load_recordings(ROOT / "tests/formats/v1/assisted.jsonl")[0]
    named = {"participant": "я", "room": old.room.model_copy(update={"name": "pit"})}
    old = replace(old, header=old.header.model_copy(update=named))
    with read_out() as texts:
        show(window, Driving(drive, Sitting("я", 3)), "right right p return up right right")
        for screen, *events in [
            (
                Driving(
                    Drive(room, "я", "keyboard"), Sitting("я", enough=(1, 5), instructions=True)
                ),
                "right right",
            ),
            (welcome.Welcome(), "return"),
            (welcome.SamePerson("Я", "я"),),
            (Rooms([room]),),
            (Home("я", room, Readiness(1)),),
            (Safety(OFFERS, 0.8, room),),
            (Safety(OFFERS, 0.8, load_room("market-hall"), keeps_going=True),),
            (options.SightAndSound(),),
            (pages.HowToDrive(room, helped=True),),
            (Message("я", "я " * 2000),),
            (question.Consent("я", "я"),),
            (question.Scale("я", "я", "я", "я", 5, optional=True),),
            (entry.Number("я", "я", least=5), typed("1"), "return"),
            (entry.Text("я", "я"),),
            (options.Options(), "return return"),
            (options.Keys(), "return"),
            (
                training.WhatChanged(
                    room,
                    Trained(
                        trial, trial, trial, TrainedProtocol(trial, 0.5, 0.9, True, True), "desk"
                    ),
                ),
            ),
            *((Results(run),) for run in (drive.recording(), old)),
            *((Replay(Playback(run, position=1, risk=True)),) for run in (drive.recording(), old)),
            (Replays([old] * 11),),
        ]:
            show(window, screen, *events)
    assert len(texts) > 500
    assert {text for text in texts if re.search("[A-Za-z]", text)} == {"sharewheel"}


def ink(alpha):
    """Cropped, and on a coarse grid that forgives a pixel of hinting."""
    image = Image.fromarray(alpha)
    image = image.crop(image.getbbox())
    return image.width, np.asarray(image.resize((image.width // 8, 6), Image.Resampling.BOX), float)


@pytest.mark.skipif(not features.check("raqm"), reason="Pillow has no shaper to compare with")
@pytest.mark.parametrize("text", SAMPLES)
def test_text_is_shaped_and_ordered_as_pillow_does_it(text):
    font = fonts_for(text)[-1]
    if not has_letters(font, text):
        pytest.skip("no font is installed for this script")
    ours = lettering.picture(Line(text, reads_backward(text)), Style((font,), 80), theme.TEXT)
    theirs = Image.new("L", (2000, 200))
    ImageDraw.Draw(theirs).text((20, 20), text, 255, ImageFont.truetype(font, 80))
    wide, wanted = ink(np.asarray(theirs))
    width, drawn = ink(pygame.surfarray.array_alpha(ours).T)
    assert width == pytest.approx(wide, rel=0.01)
    drawn = np.asarray(Image.fromarray(drawn).resize(wanted.shape[::-1]))
    assert np.corrcoef(drawn.ravel(), wanted.ravel())[0, 1] > 0.9


@pytest.mark.parametrize("text", [*SAMPLES, "a" * 50, "\u0301", "", "😀\u200d🎨\0"])
def test_nothing_is_wider_than_its_place(text):
    style = Style(fonts_for(""), 20)
    assert lettering.label(text * 9, style, theme.TEXT, 120).width <= 120
    lines = lettering.lines(text * 9, style, 120)
    assert all(lettering.picture(line, style, theme.TEXT).width <= 120 for line in lines)

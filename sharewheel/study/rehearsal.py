"""A few simulated rounds with a condition's help, to find its faults before a person does."""

from time import monotonic

from assistants.interface import Assistant
from driving.drive import Course, Drive, Label
from driving.loop import play_episode
from driving.recording import Recording
from driving.simulated_person import simulated_person
from sharewheel.api.inputs import load_human
from world.rooms.room import Room

# Each round's driver and its most steps. `uniform` presses every key, and `direct` gets across.
_ROUNDS = (("uniform", 10), ("direct:3", 30), *2 * (("uniform", 40), ("direct:1.5", 200)))
_POWERED_ROUNDS = (("shaky", 30), ("steady", 60), ("shaky", 400), ("late", 400))
_PATIENCE = 10  # seconds, after which a slow assistant is spared the later rounds


def rehearse(room: Room, assistant: Assistant | None, condition: str, course: Course) -> Recording:
    """Drive with `assistant`, and save nothing. Whatever it raises comes out of here."""
    end = monotonic() + _PATIENCE
    with Drive(
        room,
        "rehearsal",
        "simulated",
        assistant=assistant,
        seed=0,
        course=course,
        label=Label(condition),
    ) as drive:
        for number, (driver, longest) in enumerate(_POWERED_ROUNDS if room.chair else _ROUNDS):
            if number < 2 or monotonic() < end:
                play_episode(drive, simulated_person(load_human(driver), room), longest)
    return drive.recording()

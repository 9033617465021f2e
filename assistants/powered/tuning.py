"""The guard's tastes. They decide which safe command is taken, and no promise rests on them."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """A command's cost is in units in which standing still, against a full stick, costs 1."""

    any_change: float = 0.1  # for not doing just what was asked
    steering: float = 0.5  # for each squared change of the turn
    dithering: float = 0.4  # for steering to one side just after steering to the other
    dither_seconds: float = 1.0  # in which that fades
    # The look-ahead holds a command for a while, and then goes straight on at the speed asked.
    hold_seconds: float = 0.6
    wall_seconds: float = 1.2  # how long it is among walls
    ahead_seconds: float = 1.5  # and among people
    blocked: float = 2.0  # if walls leave nothing of the look-ahead's way
    grazing: float = 0.3  # if all of it is right beside a wall
    worth_steering: float = 0.25  # the least share of it that steering must free, at a wall
    foreseen_risk: float = 1.5  # for each unit of the look-ahead's R
    in_lane: float = 0.3  # for a stop in someone's lane
    # A tick may spend pace × (1 + seconds held up) × tick / (seconds to the exit + reserve) of
    # the allowance that is left.
    pace: float = 6.0
    reserve_seconds: float = 8.0
    most_at_once: float = 0.25  # of what is left, in one tick
    most_in_a_plan: float = 0.5  # of what is left, for a plan's whole R


USUAL_TUNING = Tuning()

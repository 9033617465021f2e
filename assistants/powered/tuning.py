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
    wall_seconds: float = 1.2  # how long it is
    blocked: float = 2.0  # if walls leave nothing of the look-ahead's way
    grazing: float = 0.3  # if all of it is right beside a wall
    worth_steering: float = 0.25  # the least share of it that steering must free, at a wall
    # Among people, a turn costs more the closer and the sooner it takes the chair past them.
    swerve_seconds: float = 0.3  # for which the turn is taken to be held
    cruise: float = 0.4  # of the top speed: the least at which the chair is taken to go on
    berth: float = 0.8  # m of clearance, beyond which nobody costs anything
    berth_seconds: float = 4.2  # and as far again as their spread takes them in this time
    stander_crowding: float = 18.0  # for heading straight into someone who does not walk
    stander_seconds: float = 9.0  # within which that counts
    walker_crowding: float = 4.3  # the same for someone who walks, and so may well be elsewhere
    walker_seconds: float = 3.8
    # How fast the allowance is spent. See `ledger.may_spend`.
    pace: float = 3.5  # times an even share
    at_a_stand: float = 1.0  # what the speed adds to, as a share of the top speed
    impatience: float = 0.25  # more for each second held up
    out_of_lane: float = 0.6  # and more in someone's lane
    staleness: float = 1.0  # the power of the sighting's age, over its mean
    thrift: float = 0.4  # the power of the share that is left
    reserve_seconds: float = 12.0  # that are taken to be left beyond the way to the exit
    most_at_once: float = 0.25  # of what is left, in one tick
    most_in_a_plan: float = 0.5  # of what is left, for a plan's whole R


USUAL_TUNING = Tuning()

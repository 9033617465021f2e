"""The guard's tastes. They decide which safe command is taken, and no promise rests on them."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """A command's cost is in units in which standing still, against a full stick, costs 1."""

    any_change: float = 0.1  # for not doing just what was asked
    steering: float = 0.5  # for each squared change of the turn
    undoing: float = 0.6  # for each change against the turn, times that turn, or doors are missed
    dithering: float = 0.4  # for steering to one side just after steering to the other
    dither_seconds: float = 1.0  # in which that fades
    # The look-ahead holds a command for a while, and then goes straight on at the speed asked.
    hold_seconds: float = 0.6
    wall_seconds: float = 1.2  # how long it is
    blocked: float = 1.4  # if walls leave nothing of the look-ahead's way
    grazing: float = 0.3  # if all of it is right beside a wall
    worth_steering: float = 0.25  # the least share of it that steering must free, at a wall
    # Detours round people. Their costs are in seconds lost.
    lightest_stick: float = 0.35  # of the full throw, below which there are none
    pointing: float = 0.32  # a stick that is fully to the side points so far aside, for 1 forward
    detour_turn: float = 0.65  # of the top turn, at most
    detour_gain: float = 1.25  # of the turn, for each radian off the detour's heading
    wall_berth: float = 0.1  # m that a detour keeps from walls
    beginning: float = 0.15  # for leaving the driver's own way
    changing_side: float = 0.6  # for going to one side just after steering to the other
    loyalty: float = 0.1  # and this share of the cost of the driver's own way
    meddling: float = 0.1  # for each second in which the stick is changed
    discount: float = 0.92  # of all that comes a stride later
    # Someone slows the chair within their berth: the more, the deeper it is in it.
    least_berth: float = 0.5  # m between the bodies
    berth_seconds: float = 14.0  # and as far again as their spread takes them in this time
    widest_berth: float = 1.8  # m, the most that this adds
    braking_seconds: float = 0.35  # it is judged by where they will be so much later
    behind: float = 3.0  # how much farther off someone behind the chair's front seems
    slowing: float = 1.05  # the share of its speed that the chair loses at a berth's middle
    risking: float = 1.8  # for each metre that it goes there
    walker_weight: float = 0.7
    stander_weight: float = 1.0
    walker_seconds: float = 2.3  # after which a walker counts half, as they may be elsewhere
    lane: float = 1.25  # m from a walker, within which the chair's middle is in their lane
    in_lane: float = 0.6  # for each metre that they walk meanwhile
    still_to_pass: float = 0.7  # for someone who stands straight ahead of a run's end
    # How fast the allowance is spent. See `ledger.may_spend`.
    pace: float = 3.0  # times an even share
    at_a_stand: float = 1.3  # what the speed adds to, as a share of the top speed
    impatience: float = 0.08  # more for each second held up
    out_of_lane: float = 0.9  # and more in someone's lane
    staleness: float = 0.35  # the power of the sighting's age, over its mean
    thrift: float = 0.25  # the power of the share that is left
    reserve_seconds: float = 7.0  # that are taken to be left beyond the way to the exit
    most_at_once: float = 0.25  # of what is left, in one tick
    most_in_a_plan: float = 0.5  # of what is left, for a plan's whole R


USUAL_TUNING = Tuning()

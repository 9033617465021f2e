"""Building a guard from start to end: the bound, the plans, the checks and a trial."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from assistants.guard import step
from assistants.guard.guard import Guard
from assistants.guard.leading import step_toll
from assistants.guard.terms import GuardTerms, Objective, rounded_down
from assistants.human import Human
from synthesis.guard import whole_model
from synthesis.guard.aims import aim_of, is_against_crashes, safety_of
from synthesis.guard.bound import lower_bound, safe_way
from synthesis.guard.check import proven_bound
from synthesis.guard.goals import goals_to_plan_for, other_exits
from synthesis.guard.keys import keys_in_model, keys_in_room
from synthesis.guard.layout import Layout
from synthesis.guard.plans import make_plans
from synthesis.guard.result import GuardResult
from synthesis.guard.tracking import require_room_for_plans, ways_to_track, with_momentum
from synthesis.guard.trial import (
    GuardTrial,
    driver_in,
    in_model,
    longest_wait,
    stranded_steps,
    try_out,
)
from synthesis.guard.warming import take_one_step
from synthesis.logic.automata import automaton_of
from synthesis.logic.spec import Spec
from world.arrays import Floats
from world.errors import NoAnswerError
from world.machine.clock import Clock, TimeLimitError
from world.machine.compiling_ahead import begin_compiling, finish_compiling
from world.models.ground import RoomGround, ground_of
from world.models.model import Model
from world.models.nearby import MET, Nearby
from world.rooms.room import Room
from world.rooms.states import RoomStates

_FEWEST_FOR_WAITS = 20  # episodes; whoever asks for fewer wants no estimates


class Request(NamedTuple):
    """How a guard is to be built. The public `guard` explains each."""

    objective: Objective = "ceiling"
    doubt: float = 0.0
    goals: tuple[str, ...] = ()
    radius: int | None = None
    episodes: int | None = None
    storm: bool | None = None


class Builder:
    """Keeps what it learns on the way, so that a time limit still leaves something to say."""

    def __init__(
        self, source: Room | Model, spec: Spec, human: Human, request: Request, clock: Clock
    ):
        self._source, self._spec, self._human, self._clock = source, spec, human, clock
        self._request, self._model = request, None if isinstance(source, Room) else source
        states = RoomStates(source).count if isinstance(source, Room) else source.states
        self._result = GuardResult("unknown", spec.text, safety_of(spec), states)
        self._update(objective=request.objective, doubt=request.doubt)

    def build(self, others: Sequence[Human] = ()) -> GuardResult:
        """`others` are drivers who are tried too, for whether the guard strands anyone."""
        whole_model.prepare_storm(self._source, self._request.storm)
        try:
            with self._lap("bound"):
                layout, bound = self._bound()
            if bound[layout.nearby.index(*layout.nearby.ground.start)] < self._result.safety:
                with self._lap("check"):
                    self._out_of_reach()
                return self._result
            with self._lap("plans"):
                guard = self._plan(layout, bound)
            with self._lap("check"):
                self._check(guard)
            with self._lap("simulate"):
                self._try_out(guard, others)
        except (NoAnswerError, TimeLimitError) as error:
            self._note(str(error))
        return self._result

    def _bound(self) -> tuple[Layout, Floats]:
        """From the first way to track the vacuums that reaches the safety, or else the last."""
        source, radius, clock = self._source, self._request.radius, self._clock
        ground = ground_of(source, self._request.doubt, clock)
        aim = aim_of(self._spec, ground, self._model)
        for nearby in ways_to_track(source.name, ground, aim, radius, self._human.local, clock):
            within = f", looking {nearby.radius} cells ahead" if nearby.radius else ""
            self._clock.tick(f"Finding what is safe{within}")
            begin_compiling(take_one_step, step.arrive)
            layout = Layout(nearby)
            bound = lower_bound(layout, self._clock)
            best = bound.item(nearby.index(*ground.start))
            self._update(best=best, tracked_states=nearby.count, radius=nearby.radius)
            if best >= self._result.safety:
                break
        return layout, bound

    def _out_of_reach(self) -> None:
        result, name = self._result, self._source.name
        assert result.best is not None
        allowed = rounded_down(result.best)
        if result.radius:
            said = f"is proven possible from the vacuums within {result.radius} cells. More may be"
        elif (most := whole_model.refutation(self._source, self._spec, self._clock)) is not None:
            self._update(status="infeasible", checked_by=("builtin",))
            is_all = most - result.best < 1e-6
            said = (
                "is all that the best driving reaches"
                if is_all
                else f"is possible, but not {result.safety:g}"
            )
        else:
            said = f"is proven possible. {result.safety:g} was neither reached nor ruled out"
        mend = "" if allowed == "0" else f" Ask for {allowed} or less."
        if result.doubt:
            name, mend = (
                f"{name} with a doubt of {result.doubt:g}",
                f"{mend} Less doubt allows more.",
            )
        self._note(f"In {name}, a safety of {allowed} {said}.{mend}")

    def _plan(self, layout: Layout, bound: Floats) -> Guard:
        nearby, human, result = layout.nearby, self._human, self._result
        assert result.best is not None
        room = self._source if isinstance(self._source, Room) else None
        momentum = bool(room) and human.momentum and with_momentum(nearby)
        if room and human.momentum and not momentum:
            self._note("The plans leave out the human's momentum, as the room is too large for it.")
        usual = is_against_crashes(nearby.aim, nearby.ground)
        goals = self._goals(nearby, usual, nearby.count * (nearby.width if momentum else 1))
        terms = GuardTerms(
            source=human.source,
            model=self._source.name,
            fingerprint=self._source.fingerprint,
            human=human.name,
            momentum=momentum,
            spec=result.spec,
            safety=result.safety,
            best=result.best,
            against_crashes=usual,
            memory=automaton_of([self._spec], room) if room and not usual else None,
            radius=nearby.radius,
            states=result.states,
            tracked_states=nearby.count,
            objective=self._request.objective,
            doubt=self._request.doubt,
            goals=goals,
        )
        self._update(goals=goals)
        if room and nearby.aim.hit[0, nearby.ground.start[0]] == MET:
            self._note(
                "A crash does not fail this specification, so the guard allows any. "
                'To guard against them too, end it with U "target".'
            )
        plans = []
        for goal in goals or (None,):
            if self._model is None:
                heading = human.for_goal(goal) if goal else human
                keys = keys_in_room(nearby, heading, momentum, self._clock)
            else:
                keys = keys_in_model(nearby, human, self._model)
            plans.append(make_plans(layout, bound, keys, terms, goal, self._clock))
        ways = self._ways(layout, terms) if usual and terms.objective == "ceiling" else None
        return Guard(terms, nearby, bound, np.concatenate(plans) if goals else plans[0], ways)

    def _ways(self, layout: Layout, terms: GuardTerms) -> np.ndarray:
        """The worth of each state on the safe way to each goal, or to any exit."""
        self._clock.tick("Finding the ways round")
        nearby, toll = layout.nearby, step_toll(terms.allowance)
        shunned = [nearby.per_state(other_exits(nearby.ground, goal)) for goal in terms.goals]
        ends = ((nearby.verdict == MET) & ~other for other in shunned or [np.zeros(1, bool)])
        return np.array([safe_way(layout, end, toll, self._clock) for end in ends], np.float32)

    def _goals(self, nearby: Nearby, is_usual: bool, states: int) -> tuple[str, ...]:
        """The exits to plan for. `states` is the size of the plans for one."""
        ground, asked = nearby.ground, self._request.goals
        if asked or not isinstance(ground, RoomGround):
            require_room_for_plans(self._source.name, states, len(asked))
            return asked
        if is_usual and self._request.objective == "ceiling":
            return goals_to_plan_for(ground, self._human, states)
        return tuple(self._human.goals_in(ground.room))[:1]

    def _check(self, guard: Guard) -> None:
        self._clock.tick("Checking the guard")
        finish_compiling(self._clock)
        source = self._source if isinstance(self._source, Room) else self._source.explicit()
        if proven_bound(guard, source, self._clock) != guard.terms.best:
            raise NoAnswerError("The bound that was found did not pass the check.")
        doubts = whole_model.storm_doubts(
            self._source, self._spec, guard.terms.best, self._request.storm, self._clock
        )
        self._update(checked_by=("builtin", "storm") if doubts is None else ("builtin",))
        if doubts:
            self._note(doubts)

    def _try_out(self, guard: Guard, others: Sequence[Human]) -> None:
        """The guard is proven by now, so a time limit only cuts the estimates short."""
        self._clock.report("Trying the guard out")
        ground, episodes = guard.nearby.ground, self._request.episodes
        if self._model is None:
            driver = driver_in(ground, self._human, self._request.goals)
        else:
            driver = in_model(self._human, self._model)
        trial = try_out(guard, driver, self._clock, episodes)
        if trial.cut_off:
            self._note(_about_cut_off(trial, guard))
        unended = 0.0 if guard.nearby.aim.lasting else trial.cut_off / trial.episodes
        wanted = episodes is None or episodes >= _FEWEST_FOR_WAITS
        figures = {
            "overrides": trial.overrides,
            "steps": trial.steps,
            "success": max(0.0, 1 - trial.failures - unended),
            "longest_wait": longest_wait(guard, self._clock) if wanted else None,
            "stranded_steps": stranded_steps(guard, others, self._clock) if wanted else None,
        }
        terms = guard.terms.model_copy(update=figures)
        if terms.wait_warning:
            self._note(terms.wait_warning)
        self._update(
            status="satisfied",
            protocol=replace(guard, terms=terms),
            episodes=trial.episodes,
            overrides_per_episode=trial.overrides,
            overrides_standard_error=trial.overrides_error,
            expected_steps=trial.steps,
            steps_standard_error=trial.steps_error,
            longest_wait=terms.longest_wait,
            stranded_steps=terms.stranded_steps,
        )

    def _update(self, **found: Any) -> None:
        self._result = replace(self._result, **found)

    def _note(self, note: str) -> None:
        self._update(notes=(*self._result.notes, note))

    @contextmanager
    def _lap(self, name: str) -> Iterator[None]:
        started = perf_counter()
        try:
            yield
        finally:
            self._result.seconds[name] = perf_counter() - started


def _about_cut_off(trial: GuardTrial, guard: Guard) -> str:
    said = f"{trial.cut_off} of {trial.episodes} simulated episodes were cut off."
    if guard.nearby.aim.lasting:
        return said
    mend = "A lower safety, or less doubt," if guard.terms.doubt else "A lower safety"
    return (
        f"{said} So the true steps and overrides are higher. Where every way has some risk, "
        f"someone who has used up the allowance may never get through. {mend} leaves more of it."
    )

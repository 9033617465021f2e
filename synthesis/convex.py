"""Calling CVXPY so that the time limit, progress and Ctrl-C all work."""

import threading
import warnings

import cvxpy as cp

from synthesis.clock import Clock


def run(program: cp.Problem, clock: Clock) -> bool:
    """Solve with Clarabel. False if it finds no solution, which proves nothing."""
    clock.tick()
    options = {"time_limit": min(clock.remaining, 1e9)}
    data, chain, inverse = program.get_problem_data(cp.CLARABEL, solver_opts=options)
    answers = []

    def work() -> None:
        answers.append(chain.solve_via_data(program, data, solver_opts=options))

    # Native code holds up signals, so it gets its own thread while this one listens.
    worker = threading.Thread(target=work, name="clarabel", daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.1)
    clock.tick()  # at the time limit Clarabel has stopped by itself
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an inaccurate answer is checked like any other
            program.unpack_results(answers[0], chain, inverse)
    except (cp.SolverError, IndexError):
        return False
    return program.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)

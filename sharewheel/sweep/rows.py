"""The columns and statuses of a sweep's table."""

from typing import Any

Row = dict[str, Any]
ANSWERED = ("satisfied", "already_satisfied", "infeasible", "simulated")  # and so not run again
PROTOCOL_FIGURES = (
    "human", "autonomy", "blended", "deviation", "deviation_lower_bound", "confidence",
    "overrides_per_episode", "expected_steps", "seconds",
)  # fmt: skip
GUARD_FIGURES = ("best", "overrides_standard_error", "steps_standard_error")
SIMULATED_FIGURES = (
    "success_rate", "crash_rate", "goal_rate", "presses_per_episode", "steps_in_the_way",
    "unfinished",
)  # fmt: skip
# The columns of further measures of simulated rounds, with their names in `driving/measures.py`.
MEASURED = {
    **{name: name for name in ("other_contacts", "least_clearance", "bumps", "changed")},
    "seconds_per_episode": "seconds",
}

# Those that a table of any version has. Later versions only add columns.
REQUIRED = (
    "participant", "room", "threshold", "blend", "status", "method", *PROTOCOL_FIGURES, "note",
    "job",
)  # fmt: skip
COLUMNS = (
    *REQUIRED, "objective", "drift", *GUARD_FIGURES, "assistant", "options", "source_digest",
    "doubt", "goals", "vacuums", "tracks", "key_errors", "episodes", "seed", "max_steps",
    *SIMULATED_FIGURES, "chair", "give_way", "crash_rule", *MEASURED,
)  # fmt: skip


def failed(note: str) -> Row:
    """The cells of a job that went wrong."""
    return {"status": "failed", "note": note}

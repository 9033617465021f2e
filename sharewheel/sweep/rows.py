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

# Each version of the table adds columns after those of the one before.
VERSION_1 = (
    "participant", "room", "threshold", "blend", "status", "method", *PROTOCOL_FIGURES, "note",
    "job",
)  # fmt: skip
_VERSION_2 = ("objective", "drift", *GUARD_FIGURES)
_VERSION_3 = (
    "assistant", "options", "source_digest", "doubt", "goals", "vacuums", "tracks", "key_errors",
    "episodes", "seed", "max_steps", *SIMULATED_FIGURES,
)  # fmt: skip
_VERSION_4 = ("chair", "give_way", "crash_rule", *MEASURED)
COLUMNS = (*VERSION_1, *_VERSION_2, *_VERSION_3, *_VERSION_4)


def failed(note: str) -> Row:
    """The cells of a job that went wrong."""
    return {"status": "failed", "note": note}

"""Measurements for the docs. Run one with `python -m benchmarks.NAME`."""

import game  # noqa: F401  (it keeps pygame's greeting out of the tables)

"""Specifications, checking and the solvers that find a protocol."""

"""Shared control with a guarantee."""

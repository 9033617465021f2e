"""Wheelchairs: how each moves in a room, and how its steps are kept."""

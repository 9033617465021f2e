"""Simulated drivers of the powered chair, and their rounds in bulk."""

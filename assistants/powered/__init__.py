"""The guard of the powered chair: its plans, their risks, and its choice of command."""

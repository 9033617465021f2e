"""The guard among people: its forecast, its ledger, its choice of command, and its file."""

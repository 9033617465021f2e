"""Learning how a person steers the powered chair."""

"""What all help for the powered chair shares, and the parts of the kinds that promise nothing."""

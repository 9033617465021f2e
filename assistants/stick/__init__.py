"""Help for the powered chair that promises nothing, and the parts that its kinds share."""

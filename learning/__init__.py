"""Models of people: maximum causal entropy IRL, simulated drivers and sample bounds."""

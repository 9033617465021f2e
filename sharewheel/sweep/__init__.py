"""Many syntheses, into one table and a plot."""

"""What all other packages share: rooms and rules, models, protocols and recordings."""

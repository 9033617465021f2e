"""The forecast of people, which the guards of both chairs charge by."""

"""The paper's study: a plan, the procedure, and the two ways to stage it."""

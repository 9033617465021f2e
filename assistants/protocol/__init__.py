"""The paper's help: keys and a synthesized autonomy, blended at random."""

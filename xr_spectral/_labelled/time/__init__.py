"""Find, decode and check time axes, and match those of a pair."""

"""The ways in which files write dates and ages."""

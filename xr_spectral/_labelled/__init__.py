"""Read time axes, align pairs, and name and label results."""

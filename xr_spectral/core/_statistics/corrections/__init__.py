"""What trends, gaps, leakage and heavy tails do to an estimate and its scatter."""

"""The sums, weights and tapers from which estimators are built."""

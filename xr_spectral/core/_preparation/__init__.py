"""From raw rows to series that an estimator can use."""

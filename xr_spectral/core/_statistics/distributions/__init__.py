"""The sampling distribution of each statistic, with its limits and tests."""

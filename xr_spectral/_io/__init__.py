"""Read series from files, and load the samples."""

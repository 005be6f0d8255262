"""Analyses in the time domain."""

"""Spectra of one series or several, their tests, and their change with time."""

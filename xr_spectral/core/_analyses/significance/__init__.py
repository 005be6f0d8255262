"""Tests of spectra, and the models that are fitted to them."""

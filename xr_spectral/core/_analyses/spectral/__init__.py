"""Estimates of spectra and cross spectra, and what follows from them."""

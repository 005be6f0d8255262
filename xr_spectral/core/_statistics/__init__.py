"""Sampling distributions, null models and other formulas, as plain functions."""

"""Waves that travel around the globe."""

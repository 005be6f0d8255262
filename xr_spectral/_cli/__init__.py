"""The command: files in, spectra out."""

from .run import main

__all__ = ["main"]

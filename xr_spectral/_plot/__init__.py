"""Figures of results. matplotlib is imported only when one is drawn."""

from .figure import plot

__all__ = ["plot"]

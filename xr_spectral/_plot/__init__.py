"""Figures of results. matplotlib is imported only when one is drawn."""

from .figure import plot
from .kinds import Result, main_variable
from .options import Options

__all__ = ["Options", "Result", "main_variable", "plot"]

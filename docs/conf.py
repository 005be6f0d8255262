"""Sphinx configuration. Building the manual also runs the notebooks."""

import shutil
from pathlib import Path

import sphinx_autosummary_accessors

import xr_spectral

project = "xr_spectral"
author = "The xr_spectral developers"
copyright = f"2026, {author}"
release = xr_spectral.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_autosummary_accessors",
]
templates_path = ["_templates", sphinx_autosummary_accessors.templates_path]
exclude_patterns = ["_build"]
html_theme = "furo"
default_role = "literal"
autodoc_typehints = "none"
napoleon_use_rtype = False
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 300

_HERE = Path(__file__).parent
shutil.copytree(
    _HERE.parent / "notebooks",
    _HERE / "notebooks",
    ignore=shutil.ignore_patterns(".*"),
    dirs_exist_ok=True,
)


def _into_the_copy(app, name, source):
    """Point links at the copy of the notebooks. As written, they work in the repository."""
    source[0] = source[0].replace("](../notebooks/", "](notebooks/")


def setup(app):
    """Register that rewriting."""
    app.connect("source-read", _into_the_copy)

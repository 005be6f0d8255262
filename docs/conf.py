"""Sphinx configuration. Building the manual also runs the notebooks."""

import re
import shutil
from pathlib import Path

import sphinx_autosummary_accessors
import xarray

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
myst_enable_extensions = ["dollarmath"]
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


def _target(link):
    """Return a link to the reference as one to the entry that its text names."""
    name = link["name"]
    if hasattr(xr_spectral, name):
        return f"[{link['text']}](#xr_spectral.{name})"
    owner = "DataArray" if hasattr(xarray.DataArray.tsa, name) else "Dataset"
    return f"[{link['text']}](#xarray.{owner}.tsa.{name})"


def _rewrite_links(app, name, source):
    """Point links into the built manual. As written, they work in the repository."""
    text = source[0].replace("](../notebooks/", "](notebooks/")
    source[0] = re.sub(r"\[(?P<text>`(?P<name>\w+)[^`]*`)\]\(reference\.rst\)", _target, text)


def setup(app):
    """Register that rewriting."""
    app.connect("source-read", _rewrite_links)

"""Sphinx configuration. Building the manual also runs the notebooks."""

import inspect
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
    source[0] = re.sub(
        r"\[(?P<text>`(?P<name>\w+)[^`]*`)\]\((reference\.rst|\.\./xr_spectral/\S+?)\)",
        _target,
        text,
    )


def _modules(function):
    """Return the module of a function or a class, and those of the core that it calls on."""
    own = inspect.getmodule(function)
    names = re.findall(r"\w+", inspect.getsource(function))
    used = (inspect.getmodule(vars(own)[name]) for name in names if name in vars(own))
    formulas = (m for m in used if m and re.search("core._(analyses|statistics)", m.__name__))
    return list(dict.fromkeys(module.__name__ for module in (own, *formulas)))


def _link_source(app, what, name, thing, options, lines):
    """End each entry with links to its source and its formulas."""
    thing = inspect.unwrap(thing)
    if getattr(thing, "__module__", "").startswith("xr_spectral"):
        links = (f":doc:`{each.partition('.')[2]} </source/{each}>`" for each in _modules(thing))
        lines += ["", ".. rubric:: Source", "", ", ".join(links)]


def _write_source_pages():
    (_HERE / "source").mkdir(exist_ok=True)
    for path in (_HERE.parent / "xr_spectral").rglob("*.py"):
        relative = path.relative_to(_HERE.parent)
        name = ".".join(relative.with_suffix("").parts).removesuffix(".__init__")
        page = f":orphan:\n\n{name}\n{'=' * len(name)}\n\n"
        page += f".. literalinclude:: ../../{relative.as_posix()}\n"
        if not name.endswith("__") and "._cli" not in name:
            (_HERE / "source" / f"{name}.rst").write_text(page)


def setup(app):
    """Register that rewriting, and the links to the source."""
    _write_source_pages()
    app.connect("autodoc-process-docstring", _link_source)
    app.connect("source-read", _rewrite_links)

"""Settings for Sphinx. The reference is made from the installed package's docstrings."""

import dataclasses

from sphinx.application import Sphinx

import graphopt

project = "graphopt"
release = graphopt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
default_role = "code"

myst_heading_anchors = 3
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = napoleon_use_rtype = False

html_theme = "furo"
html_title = "graphopt"
html_show_copyright = False
html_copy_source = False


def _hide_signature_of_results(
    _app: object, _what: str, _name: str, item: object, *_: object
) -> tuple[str, None] | None:
    """Users read results, but never make them."""
    return ("", None) if dataclasses.is_dataclass(item) else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", _hide_signature_of_results)

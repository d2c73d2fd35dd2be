"""Settings for Sphinx. The reference is made from the installed package's docstrings."""

import graphopt

project = "graphopt"
release = graphopt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
default_role = "py:obj"

myst_heading_anchors = 3
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = "graphopt"
html_show_copyright = False
html_copy_source = False

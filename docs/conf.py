"""The settings of the site, which `sphinx-build -W docs SITE` builds with no network."""

import sys
from pathlib import Path

from pygments.lexers import TextLexer
from sphinx.highlighting import lexers

import irp_env

sys.path.insert(0, str(Path(__file__).parent))

project = "irp-env"
release = irp_env.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",  # puts MathJax in the site, so that formulas need no network
    "extensions.commands",
    "extensions.docstrings",
    "extensions.links",
    "extensions.reference",
    "extensions.signatures",
]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_dmath_allow_space = False  # as on GitHub, so that "$5 or $6" is no formula
myst_dmath_allow_digits = False
myst_heading_anchors = 4
lexers["csv"] = TextLexer()  # Pygments has none

autodoc_member_order = "bysource"
autodoc_mock_imports = ["stable_baselines3"]  # so that the site needs no torch
autodoc_preserve_defaults = True
napoleon_numpy_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
add_module_names = False
maximum_signature_line_length = 80
python_display_short_literal_types = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_domain_indices = False
html_show_copyright = False

"""Sphinx's settings. From the checkout, `sphinx-build -W docs build/site` builds the manual."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))  # this checkout, whatever copy is installed

import permcount

project = "permcount"
release = permcount.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
highlight_language = "pycon"
smartquotes_action = "D"  # dashes only, since docstrings quote the values of options

default_role = "py:obj"
autodoc_typehints = "none"  # the docstrings say in words what each argument may be
autodoc_default_options = {"members": True, "inherited-members": "Mapping"}
autodoc_member_order = "bysource"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
# Some file systems would take this page for that of `profile`.
autosummary_filename_map = {"permcount.Profile": "permcount.Profile-class"}
templates_path = ["templates"]
exclude_patterns = ["templates"]

html_theme = "furo"
html_title = f"permcount {release}"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["manual.css"]


def link_to_the_top_level(app, env, node, text):
    """In a docstring of `stats`, `count` means `permcount.count`."""
    if node["reftarget"] not in permcount.__all__:
        return None
    name = f"permcount.{node['reftarget']}"
    domain = env.get_domain("py")
    return domain.resolve_xref(env, node["refdoc"], app.builder, "obj", name, node, text)


def setup(app):
    app.connect("missing-reference", link_to_the_top_level)

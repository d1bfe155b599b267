import skconf

project = "skconf"
author = "The skconf developers"
copyright = "2026, the skconf developers"
release = skconf.__version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
templates_path = ["_templates"]
exclude_patterns = ["_build"]
html_theme = "furo"
html_title = "skconf"

default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False


def skip_inherited_from_sklearn(app, what, name, member, skip, options):
    # Their docstrings link into scikit-learn's own manual.
    source = getattr(getattr(member, "fget", member), "__module__", None) or ""
    return skip or source.startswith("sklearn")


def setup(app):
    app.connect("autodoc-skip-member", skip_inherited_from_sklearn)

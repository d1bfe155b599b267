import os
import shutil
from pathlib import Path

import skconf

DOCS = Path(__file__).parent

project = "skconf"
author = "The skconf developers"
copyright = "2026, the skconf developers"
release = skconf.__version__

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
templates_path = ["_templates"]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]
html_theme = "furo"
html_title = "skconf"

default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False

# The notebooks are stored without outputs, and run when the site is built.
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 300
# With a backend chosen outside, their kernels would show no pictures.
os.environ.pop("MPLBACKEND", None)


def copy_notebooks(app):
    copies = DOCS / "generated" / "notebooks"
    shutil.copytree(DOCS.parent / "notebooks", copies, dirs_exist_ok=True)


def skip_inherited_from_sklearn(app, what, name, member, skip, options):
    # Their docstrings link into scikit-learn's own manual.
    source = getattr(getattr(member, "fget", member), "__module__", None) or ""
    return skip or source.startswith("sklearn")


def setup(app):
    app.connect("builder-inited", copy_notebooks)
    app.connect("autodoc-skip-member", skip_inherited_from_sklearn)

"""Sphinx's settings. The reference is made from the docstrings of the installed package."""

project, copyright = "gr-neuraldec", "the gr-neuraldec developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", project
myst_heading_anchors = 3
default_role = "py:obj"
add_module_names, napoleon_use_ivar = False, True
autodoc_typehints, autodoc_member_order = "description", "bysource"
python_use_unqualified_type_names = True

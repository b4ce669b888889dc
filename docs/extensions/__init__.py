"""The site's own Sphinx extensions, which let its pages and docstrings stay plain Markdown."""

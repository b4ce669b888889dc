"""A comparison as a web page. This is the public name of `reporting.report`."""

from .reporting.report import write_report

__all__ = ["write_report"]

"""The public name of `reporting.report`."""

from .reporting.report import write_report

__all__ = ["write_report"]

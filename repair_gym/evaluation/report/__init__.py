"""The HTML report, and its figures as files."""

from .charts import figure_files
from .page import render_report

__all__ = ["figure_files", "render_report"]

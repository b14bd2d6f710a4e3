"""The HTML report, and its figures as files."""

from .charts import export_figures
from .page import render_report

__all__ = ["export_figures", "render_report"]

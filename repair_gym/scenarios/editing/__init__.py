"""Writing a changed scenario as a copy of its file, so that all else in the file is kept."""

from .copies import save_edited, stated_unit

__all__ = ["save_edited", "stated_unit"]

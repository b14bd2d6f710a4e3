"""HTML pages that hold no script and load nothing. Each template extends `base.html.jinja`."""

import base64
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from ..figures.style import agent_style, figure_bytes
from ..terminal import printable
from .table import as_cell


def render_page(template: str, /, **values: Any) -> str:
    """Return a page from a template's path in the package. All values in it are escaped."""
    return _PAGES.get_template(template).render(values)


def _data_address(figure: Figure, kind: str = "svg") -> Markup:
    content = base64.b64encode(figure_bytes(figure, kind)).decode("ascii")
    return Markup(f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{content}")


def _shown(value: Any) -> Any:
    """Spell out controls in text, which could otherwise reorder or hide what is around it."""
    if value is None:
        return ""
    return value if isinstance(value, Markup) else printable(str(value))


_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader("repair_gym", ""),
    autoescape=True,
    finalize=_shown,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_PAGES.filters |= {
    "as_cell": as_cell,
    "colour": lambda agent: agent_style(agent)["color"],
    "count": lambda number, noun: f"{number:,} {noun}{'' if number == 1 else 's'}",
    "data_address": _data_address,
}

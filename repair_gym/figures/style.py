"""How every figure looks, and how it is made and saved.

Figures are made without pyplot, under settings that last only while one is drawn or saved. So a
user's own settings neither change nor matter, and the same data give the same bytes.
"""

import io
import logging
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler

from ..errors import InputError
from ..folders import replace_file
from ..terminal import printable

INK = "#22262b"
MUTED = "#69717a"
GRID = "#dfe3e7"
PANEL = "#f4f5f7"

# Things in the shop take Okabe and Ito's colours, and agents take Paul Tol's "muted" ones. Both
# sets suit colour-blind readers, and no colour is in both.
FAILURE = "#d55e00"
TYPE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442")
_INDIGO = "#332288"
_CYAN = "#88ccee"
_TEAL = "#44aa99"
_GREEN = "#117733"
_OLIVE = "#999933"
_SAND = "#ddcc77"
_ROSE = "#cc6677"
_WINE = "#882255"
_PURPLE = "#aa4499"
_COLOURS = (_INDIGO, _CYAN, _TEAL, _GREEN, _OLIVE, _SAND, _ROSE, _WINE, _PURPLE)

_AGENTS = {
    "ppo": (_ROSE, "o"),
    "rollout": (_WINE, "D"),
    "imitation": (_CYAN, "o"),
    "imitation-ppo": (_SAND, "o"),
    "ppo-dispatch": (_ROSE, "s"),
    "train-defaults": (_TEAL, "h"),
    "ppo-v0": (_ROSE, "v"),
    "learned-search": (_WINE, "^"),
    "search": (_GREEN, "P"),
    "index": (_PURPLE, "s"),
    "optimal": (INK, "d"),
    "lbbd": (_INDIGO, "s"),
    "mip": (_GREEN, "^"),
    "mip-hybrid": (_GREEN, "v"),
    "cp": (_PURPLE, "P"),
    "benders-mip": (_CYAN, "s"),
    "benders-mip-t": (_TEAL, "D"),
    "benders-mip-t-hybrid": (_TEAL, "v"),
    "benders-cp": (_SAND, "P"),
    "benders-cp-t": (_WINE, "X"),
    "dispatch": (_OLIVE, "X"),
    "dispatch-duration": (_OLIVE, "<"),
    "dispatch-area": (_OLIVE, ">"),
    "dispatch-two-stage": (_OLIVE, "p"),
    "random": (MUTED, "X"),
    "fifo": (_SAND, "v"),
    "least-work": (_TEAL, "^"),
    "lowest-failure-rate": (_CYAN, "p"),
    "relaxed": (INK, "*"),
}
_USERS_MARKERS = "hHd8"  # For agents that are not built in.
_POLICY_LINES = {"": "-", "p31": "-", "p11": "--", "p33": ":"}

# For names in scripts that matplotlib's own font lacks: what Linux, Windows and macOS come with.
_FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans Devanagari", "Noto Sans Thai", "WenQuanYi Zen Hei"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI"),
    *("Hiragino Sans", "Arial Unicode MS"),
)


def agent_style(name: str) -> dict[str, Any]:
    """Return an agent's `color`, `marker` and `linestyle`. They depend on its name alone.

    The colour and marker stand for the method, and the line for its policy or options.
    """
    base, *rest = re.split("[:,]", name, maxsplit=1)
    if base in _AGENTS:
        colour, marker = _AGENTS[base]
        line = _POLICY_LINES.get("".join(rest).lower(), "-.")
    else:
        code = zlib.crc32(name.encode(errors="replace"))
        colour = _COLOURS[code % len(_COLOURS)]
        marker = _USERS_MARKERS[code // len(_COLOURS) % len(_USERS_MARKERS)]
        line = "-"
    return {"color": colour, "marker": marker, "linestyle": line}


def plain(text: str, longest: int = 40) -> str:
    """Return a user's text as a label: on one line, cut in the middle if long, and never maths."""
    text = printable(text)
    if len(text) > longest:
        tail = (longest - 1) // 2
        text = f"{text[: longest - 1 - tail]}…{text[len(text) - tail :]}"
    return text.replace("$", r"\$")


def distinct_labels(names: Sequence[str], longest: int) -> list[str]:
    """Return `plain` labels. Those that cutting made equal are numbered by position."""
    labels = [plain(name, longest) for name in names]
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else f"{plain(name, longest - 4)} #{index}"
        for index, (name, label) in enumerate(zip(names, labels, strict=True), 1)
    ]


@contextmanager
def styled() -> Iterator[None]:
    """Apply our settings while a figure is built. It also works as a decorator: ``@styled()``."""
    with matplotlib.style.context(["default", _settings()]), warnings.catch_warnings():
        # A letter that no installed font has shows as a box, which is notice enough.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        # Many fallback fonts have only one weight, and that one will do.
        logger = logging.getLogger("matplotlib.font_manager")

        def quiet(record: logging.LogRecord) -> bool:
            return "font weight" not in record.getMessage()

        logger.addFilter(quiet)
        try:
            yield
        finally:
            logger.removeFilter(quiet)


def new_figure(width: float = 6.4, height: float = 3.8, *, layout: bool = True) -> Figure:
    """Return an empty figure of a size in inches. Call it, and draw, within `styled`."""
    figure = Figure((width, height), layout="constrained" if layout else None)
    FigureCanvasAgg(figure)
    return figure


def figure_bytes(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """Return a figure as a ``png``, ``pdf`` or ``svg`` file, with no date in it."""
    undated = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated[kind])
    return buffer.getvalue()


def picture_kind(path: Path) -> str:
    """Return the format that a file's name asks for, and refuse one that is no picture's."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "pdf", "svg"):
        raise InputError(f"{path}: a picture's name must end in .png, .pdf or .svg.")
    return kind


def save_figure(figure: Figure, path: Path, dpi: int = 150) -> None:
    """Write a figure, over any file that is there, in the format that the name asks for."""
    replace_file(path, figure_bytes(figure, picture_kind(path), dpi))


@cache
def _settings() -> dict[str, Any]:
    installed = {font.name for font in fontManager.ttflist}
    return {
        "font.sans-serif": ["DejaVu Sans", "Arial"],
        "font.family": ["sans-serif", *(font for font in _FALLBACK_FONTS if font in installed)],
        "font.size": 9,
        "text.color": INK,
        "axes.edgecolor": MUTED,
        "axes.labelcolor": INK,
        "axes.linewidth": 0.7,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.prop_cycle": cycler(color=_COLOURS),
        "grid.color": GRID,
        "grid.linewidth": 0.6,
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "xtick.labelcolor": INK,
        "ytick.labelcolor": INK,
        "lines.linewidth": 1.6,
        "lines.markersize": 5,
        "legend.frameon": False,
        "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
        "svg.fonttype": "none",  # The reader's browser has more fonts than we do.
        "svg.hashsalt": "repair-gym",
    }

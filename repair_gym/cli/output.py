"""Results go to standard output; everything else goes to standard error."""

import json
import math
import sys
from typing import Any

from ..terminal import printable


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print("\n".join(map(printable, text.splitlines())), file=sys.stderr)


def print_json(value: Any) -> None:
    """Print one line of strict JSON, with null for NaN."""
    print(json.dumps(_without_nan(value), allow_nan=False), flush=True)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

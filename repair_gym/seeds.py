"""Seeds that are derived from others."""

import hashlib
import json


def derive_seed(*parts: int | str) -> int:
    """Return a one-way hash of the parts. It has 48 bits, so JSON readers keep it exact."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:6], "big")

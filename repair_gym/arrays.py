"""Short names for the types of NumPy arrays, for annotations."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Float32s: TypeAlias = NDArray[np.float32]
Flags: TypeAlias = NDArray[np.bool_]

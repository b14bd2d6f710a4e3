"""The actor-critic network: in torch for training, and on plain arrays for acting.

`layers` describes the architecture. `inputs` and `graph_inputs` say what it reads, `inference` is
its compiled forward pass, and `storage` the format of its weights.
"""

from typing import Any

from repair_gym.lazy import lazy_names

# Stable-Baselines3's zip files name the class by this path.
__getattr__: Any = lazy_names(__name__, {"ShopPolicy": ".torch_policy"})

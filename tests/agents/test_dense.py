"""The compiled dense layer, against NumPy."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from repair_gym.jit import add_layer, compiled


@compiled
def applied(start, layer, inputs):
    out = np.empty_like(start)
    add_layer(out, start, layer, inputs)
    return out


@settings(max_examples=100, deadline=None)
@given(st.integers(1, 50), st.integers(1, 23))
def test_any_width_gives_the_same_bits_as_summing_four_inputs_at_a_time(width, count):
    generator = np.random.default_rng([width, count])
    start, layer, inputs = (
        generator.standard_normal(shape, np.float32) for shape in (width, (count + 1, width), count)
    )
    terms, expected, whole = inputs[:, None] * layer[:-1], start + layer[-1], count // 4 * 4
    for a, b, c, d in terms[:whole].reshape(-1, 4, width):
        expected += (a + b) + (c + d)
    for term in terms[whole:]:
        expected += term
    assert applied(start, layer, inputs).tolist() == expected.tolist()

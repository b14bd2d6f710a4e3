"""A dense layer in compiled code. Its sums run in a fixed order, the same on every processor."""

from typing import Any

from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import make_array

from ..arrays import Float32s
from .decorators import IS_PLAIN_PYTHON, inner

_LANES = 16  # The units that are summed together, in vector registers.


@inner
def add_layer(out: Float32s, start: Float32s, layer: Float32s, inputs: Float32s) -> None:
    """Set `out` to `start` plus the output of a layer, whose last row is its bias."""
    whole = len(inputs) // 4 * 4
    blocked = 0 if IS_PLAIN_PYTHON else len(out) // _LANES * _LANES
    for first in range(0, blocked, _LANES):
        _add_block(out[first:], start[first:], layer, inputs, first)
    for unit in range(blocked, len(out)):
        total = start[unit] + layer[len(inputs), unit]
        for n in range(0, whole, 4):
            pair = inputs[n] * layer[n, unit] + inputs[n + 1] * layer[n + 1, unit]
            total += pair + (
                inputs[n + 2] * layer[n + 2, unit] + inputs[n + 3] * layer[n + 3, unit]
            )
        for n in range(whole, len(inputs)):
            total += inputs[n] * layer[n, unit]
        out[unit] = total


def _build_block(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """The last loop above for 16 units at once. LLVM alone would keep their sums in memory."""
    arrays = zip(signature.args[:4], values[:4], strict=True)
    out, start, layer, inputs = (make_array(kind)(context, builder, own) for kind, own in arrays)
    vector, whole = cgutils.ir.VectorType(cgutils.ir.FloatType(), _LANES), cgutils.intp_t
    count, width = inputs.nitems, builder.extract_value(layer.shape, 1)
    first_lane = cgutils.ir.Constant(cgutils.ir.VectorType(cgutils.int32_t, _LANES), None)

    def lanes(address: Any) -> Any:
        return builder.bitcast(address, vector.as_pointer())

    def row(n: Any) -> Any:
        offset = builder.add(builder.mul(n, width), values[4])
        return builder.load(lanes(builder.gep(layer.data, [offset])), align=4)

    def term(n: Any) -> Any:
        value = builder.load(builder.gep(inputs.data, [n]))
        one = builder.insert_element(vector(None), value, cgutils.int32_t(0))
        return builder.fmul(builder.shuffle_vector(one, one, first_lane), row(n))

    biased = builder.fadd(builder.load(lanes(start.data), align=4), row(count))
    total, fours = cgutils.alloca_once_value(builder, biased), builder.and_(count, whole(-4))
    with cgutils.for_range_slice(builder, whole(0), fours, whole(4)) as (n, _):
        a, b, c, d = (term(builder.add(n, whole(step))) for step in range(4))
        four = builder.fadd(builder.fadd(a, b), builder.fadd(c, d))
        builder.store(builder.fadd(builder.load(total), four), total)
    with cgutils.for_range_slice(builder, fours, count, whole(1)) as (n, _):
        builder.store(builder.fadd(builder.load(total), term(n)), total)
    builder.store(builder.load(total), lanes(out.data), align=4)
    return context.get_dummy_value()


def _type_block(context: Any, out: Any, start: Any, layer: Any, inputs: Any, first: Any) -> Any:
    arrays = out, start, layer, inputs
    if all(array.layout == "C" and array.dtype == types.float32 for array in arrays):
        return types.none(*arrays, types.intp), _build_block
    return None


_add_block: Any = intrinsic(_type_block)

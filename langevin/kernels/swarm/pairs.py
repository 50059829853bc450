"""The innermost loop of the search for neighbours, in portable LLVM. Numba's would stay scalar."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

GROUP = 8  # the searchers that look for their neighbours together
# The rows of a group's array: their positions, and the sums over their neighbours.
AT_X, AT_Y, SUM_COS, SUM_SIN, COUNT = range(5)

intrinsic: Any = extending.intrinsic  # its annotations count the context as an argument
_INDEX, _WORD = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(ir.FloatType(), GROUP)


@intrinsic
def sum_neighbours(_: Any, group: Any, others: Any, stretches: Any, count: Any) -> Any:
    """Fill in the group's sums over those of the others who are within a distance of 1.

    others: a row (x, y, cos, sin) for each.
    stretches: the first `count` rows say from where to where the others are tested.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        ours, theirs, ends = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[:3], arguments[:3], strict=True)
        )

        def entries(data: Any, row: Any, width: int) -> list[Any]:
            first = builder.gep(data, [builder.mul(row, _WORD(width))])
            return [builder.gep(first, [_WORD(k)]) for k in range(width)]

        rows = entries(builder.bitcast(ours, _VECTOR.as_pointer()), _WORD(0), COUNT + 1)
        at_x, at_y = (builder.load(rows[row], align=4) for row in (AT_X, AT_Y))
        one, zero = ir.Constant(_VECTOR, [1.0] * GROUP), ir.Constant(_VECTOR, None)
        sums = [cgutils.alloca_once_value(builder, zero) for _ in rows[SUM_COS:]]
        with cgutils.for_range(builder, arguments[3]) as stretch:
            first, last = (
                builder.sext(builder.load(e), _WORD) for e in entries(ends, stretch.index, 2)
            )
            with cgutils.for_range(builder, last, start=first) as other:
                x, y, cos, sin = (_repeated(builder, e) for e in entries(theirs, other.index, 4))
                dx, dy = builder.fsub(x, at_x), builder.fsub(y, at_y)
                squared = _plus_product(builder, builder.fmul(dx, dx), dy, dy)
                near = builder.select(builder.fcmp_ordered("<=", squared, one), one, zero)
                for total, value in zip(sums, (cos, sin, one), strict=True):
                    builder.store(_plus_product(builder, builder.load(total), near, value), total)
        for total, row in zip(sums, rows[SUM_COS:], strict=True):
            builder.store(builder.load(total), row, align=4)
        return context.get_dummy_value()

    return types.void(group, others, stretches, types.int64), generate


def _plus_product(builder: Any, total: Any, a: Any, b: Any) -> Any:
    return builder.fadd(total, builder.fmul(a, b, flags=["contract"]), flags=["contract"])


def _repeated(builder: Any, place: Any) -> Any:
    empty = ir.Constant(_VECTOR, ir.Undefined)
    single = builder.insert_element(empty, builder.load(place), _INDEX(0))
    return builder.shuffle_vector(single, empty, ir.Constant(ir.VectorType(_INDEX, GROUP), None))

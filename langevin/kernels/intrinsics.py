"""The few operations that Numba's Python cannot express, in portable LLVM."""

from typing import Any

from llvmlite import ir
from numba import extending, types

from langevin.kernels.layout import PACK

intrinsic: Any = extending.intrinsic  # its annotations count the context as an argument
_DOUBLE, _WORD, _INDEX = ir.DoubleType(), ir.IntType(64), ir.IntType(32)


@intrinsic
def as_float(_: Any, word: Any) -> Any:
    """The float with the same bits."""
    return types.float64(types.uint64), lambda _, builder, __, a: builder.bitcast(a[0], _DOUBLE)


@intrinsic
def as_word(_: Any, value: Any) -> Any:
    """The bits of a float."""
    return types.uint64(types.float64), lambda _, builder, __, a: builder.bitcast(a[0], _WORD)


@intrinsic
def call_back(_: Any, address: Any, count: Any, dt: Any) -> Any:
    """Call `void f(int64 count, double dt)`. A plain address keeps the caller cacheable."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.FunctionType(ir.VoidType(), [_WORD, _DOUBLE]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], pointer), arguments[1:])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.float64), generate


@intrinsic
def evaluate_cubics(_: Any, table: Any, offsets: Any, values: Any, first: Any) -> Any:
    """Put values[i] through the cubic offsets[i] bytes into the table, for 4 lanes from `first`.

    Loading four rows and transposing them is faster than either scalar code or gather instructions.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, indices, numbers = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[:3], arguments[:3], strict=True)
        )
        vector = ir.VectorType(_DOUBLE, PACK).as_pointer()
        rows = builder.bitcast(rows, ir.IntType(8).as_pointer())
        indices = builder.gep(indices, [arguments[3]])
        numbers = builder.bitcast(builder.gep(numbers, [arguments[3]]), vector)
        picked = [builder.load(builder.gep(indices, [_WORD(lane)])) for lane in range(PACK)]
        addresses = [builder.bitcast(builder.gep(rows, [offset]), vector) for offset in picked]
        loaded = [builder.load(address, align=8) for address in addresses]
        *lower, total = _transposed(builder, loaded)
        t = builder.load(numbers, align=8)
        for coefficient in reversed(lower):
            product = builder.fmul(total, t, flags=["contract"])
            total = builder.fadd(product, coefficient, flags=["contract"])
        builder.store(total, numbers, align=8)
        return context.get_dummy_value()

    return types.void(table, offsets, values, types.int64), generate


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    def shuffle(pair: list[Any], mask: list[int]) -> Any:
        return builder.shuffle_vector(*pair, ir.Constant(ir.VectorType(_INDEX, PACK), mask))

    even = [shuffle(pair, [0, 4, 2, 6]) for pair in (rows[:2], rows[2:])]
    odd = [shuffle(pair, [1, 5, 3, 7]) for pair in (rows[:2], rows[2:])]
    return [shuffle(pair, mask) for mask in ([0, 1, 4, 5], [2, 3, 6, 7]) for pair in (even, odd)]

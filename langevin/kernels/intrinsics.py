"""The few operations that Numba's Python cannot express, in portable LLVM."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from langevin.kernels.layout import FLOAT_ROWS, PACK, WORD_ROWS

intrinsic: Any = extending.intrinsic  # its annotations count the context as an argument
_DOUBLE, _WORD, _INDEX = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, PACK)


@intrinsic
def as_float(_: Any, word: Any) -> Any:
    """The float with the same bits."""
    return types.float64(types.uint64), lambda _, builder, __, a: builder.bitcast(a[0], _DOUBLE)


@intrinsic
def as_word(_: Any, value: Any) -> Any:
    """The bits of a float."""
    return types.uint64(types.float64), lambda _, builder, __, a: builder.bitcast(a[0], _WORD)


def _array_at(kind: Any) -> Any:
    @intrinsic
    def at(_: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(kind)(types.int64), generate

    return at


# What lies at an address, to be indexed like a flat array.
floats_at, integers_at = _array_at(types.float64), _array_at(types.int64)


@intrinsic
def call_stage(_: Any, address: Any, rows: Any, others: Any) -> Any:
    """Call a stage by Numba's own convention. `rows` are its lanes, its words and their width."""
    arrays = [types.float64[:, ::1], types.uint64[:, ::1]]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        *addresses, width = cgutils.unpack_tuple(builder, values[1])
        arguments, strides = [], [builder.mul(width, _WORD(8)), _WORD(8)]
        for kind, at, height in zip(arrays, addresses, (FLOAT_ROWS, WORD_ROWS), strict=True):
            array = context.make_array(kind)(context, builder)
            data, shape = builder.inttoptr(at, array.data.type), [_WORD(height), width]
            context.populate_array(
                array, data=data, shape=shape, strides=strides, itemsize=8, meminfo=None
            )
            arguments.append(array._getvalue())
        arguments += cgutils.unpack_tuple(builder, values[2])
        convention, kinds = context.call_conv, [*arrays, *others]
        stage = builder.inttoptr(
            values[0], convention.get_function_type(types.int64, kinds).as_pointer()
        )
        return convention.call_function(builder, stage, types.int64, kinds, arguments)[1]

    return types.int64(types.int64, rows, others), generate


@intrinsic
def call_back(_: Any, address: Any, count: Any, ahead: Any) -> Any:
    """Call `void f(int64, double)`."""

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
        rows, indices, numbers = _data(context, builder, signature, arguments, 3)
        cells = _cells(builder, rows, builder.gep(indices, [arguments[3]]))
        cubics = _transposed(builder, [builder.load(cell, align=8) for cell in cells])
        numbers = _pack(builder, numbers, arguments[3])
        builder.store(_horner(builder, cubics, builder.load(numbers, align=8)), numbers, align=8)
        return context.get_dummy_value()

    return types.void(table, offsets, values, types.int64), generate


@intrinsic
def evaluate_bicubics(
    _: Any, table: Any, offsets: Any, u: Any, v: Any, values: Any, first: Any, shift: Any
) -> Any:
    """For 4 lanes from `first`, values[i] = p(u[i], v[i] + shift p(u[i], v[i])).

    p is the bicubic offsets[i] bytes into the table.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, indices, us, vs, out = _data(context, builder, signature, arguments, 5)
        start, cubics = arguments[5], []
        for lane, cell in enumerate(_cells(builder, rows, builder.gep(indices, [start]))):
            powers = [builder.load(builder.gep(cell, [_WORD(k)]), align=8) for k in range(4)]
            along = builder.load(builder.gep(builder.gep(us, [start]), [_WORD(lane)]))
            cubics.append(_horner(builder, powers, _repeated(builder, along)))
        cubics = _transposed(builder, cubics)
        across = builder.load(_pack(builder, vs, start), align=8)
        shifted = [across, _horner(builder, cubics, across)]
        ahead = _horner(builder, shifted, _repeated(builder, arguments[6]))
        builder.store(_horner(builder, cubics, ahead), _pack(builder, out, start), align=8)
        return context.get_dummy_value()

    return types.void(table, offsets, u, v, values, types.int64, types.float64), generate


def _data(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> list[Any]:
    """Pointers to the data of the first `count` arguments, which are arrays or addresses."""
    arrays = zip(signature.args[:count], arguments[:count], strict=True)
    return [
        context.make_array(kind)(context, builder, array).data
        if isinstance(kind, types.Array)
        else builder.inttoptr(array, _DOUBLE.as_pointer())
        for kind, array in arrays
    ]


def _pack(builder: Any, numbers: Any, first: Any) -> Any:
    return builder.bitcast(builder.gep(numbers, [first]), _VECTOR.as_pointer())


def _cells(builder: Any, table: Any, offsets: Any) -> list[Any]:
    """Pointers into the table, for a pack of offsets in bytes."""
    table = builder.bitcast(table, ir.IntType(8).as_pointer())
    picked = [builder.load(builder.gep(offsets, [_WORD(lane)])) for lane in range(PACK)]
    return [_pack(builder, table, offset) for offset in picked]


def _repeated(builder: Any, number: Any) -> Any:
    single = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.Constant(ir.VectorType(_INDEX, PACK), None))


def _horner(builder: Any, coefficients: list[Any], t: Any) -> Any:
    *lower, total = coefficients
    for coefficient in reversed(lower):
        product = builder.fmul(total, t, flags=["contract"])
        total = builder.fadd(product, coefficient, flags=["contract"])
    return total


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    def shuffle(pair: list[Any], mask: list[int]) -> Any:
        return builder.shuffle_vector(*pair, ir.Constant(ir.VectorType(_INDEX, PACK), mask))

    even = [shuffle(pair, [0, 4, 2, 6]) for pair in (rows[:2], rows[2:])]
    odd = [shuffle(pair, [1, 5, 3, 7]) for pair in (rows[:2], rows[2:])]
    return [shuffle(pair, mask) for mask in ([0, 1, 4, 5], [2, 3, 6, 7]) for pair in (even, odd)]

"""Lanes: a few numbers that a kernel treats as one, so that each operation on them is a vector instruction.

Numba vectorises only long loops. The LSTM's batch, and the ARIMA models that one derivative compares, are a
dozen numbers wide, and a loop over them costs more than its arithmetic. Inside a kernel,

    rows = lanes_of(array, 8)
    rows[0] = 2.0 * rows[1] + rows[2]

reads a C-contiguous array as rows of 8 numbers. The width must be a constant, and indices are not checked.
Lanes take + - * / with each other and with a number. No lane's result depends on another's, but for `total`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

Lanes = Any
"""A row of `lanes_of`, or all of them. Neither exists outside a kernel."""

_FUSED = ("contract",)  # a product and a sum may be one instruction


class _Row(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"{width} lanes of {dtype}")


class _Rows(types.Type):  # type: ignore[misc]
    def __init__(self, array: Any, width: int) -> None:
        self.array, self.row = array, _Row(array.dtype, width)
        super().__init__(f"{array} as {width} lanes")


@extending.register_model(_Row)
class _RowModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, row: _Row) -> None:
        super().__init__(manager, row, ir.VectorType(manager.lookup(row.dtype).get_value_type(), row.width))


@extending.register_model(_Rows)
class _RowsModel(extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, rows: _Rows) -> None:
        super().__init__(manager, rows, [("array", rows.array)])  # holding the array keeps its memory alive


@extending.intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def lanes_of(_: Any, array: Any, width: Any) -> Any:
    if not (isinstance(width, types.IntegerLiteral) and array.layout == "C"):
        return None

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.nrt.incref(builder, array, values[0])
        return cgutils.make_anonymous_struct(builder, [values[0]])

    return _Rows(array, width.literal_value)(array, width), build


@extending.intrinsic  # type: ignore[untyped-decorator]
def total(_: Any, row: Any) -> Any:
    """The sum over the lanes, pair by pair. The width must be a power of two."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rest, half = values[0], row.width // 2
        while half:
            rest = builder.fadd(
                _picked(builder, rest, [*range(half)]), _picked(builder, rest, [*range(half, 2 * half)])
            )
            half //= 2
        return builder.extract_element(rest, cgutils.int32_t(0))

    return row.dtype(row), build


def _picked(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(cgutils.int32_t, len(lanes)), lanes))


def _as_row(context: Any, builder: Any, value: Any, kind: Any, row: _Row) -> Any:
    """A number goes into every lane."""
    if kind == row:
        return value
    number = context.cast(builder, value, kind, row.dtype)
    first = builder.insert_element(ir.Constant(context.get_value_type(row), None), number, cgutils.int32_t(0))
    return _picked(builder, first, [0] * row.width)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows, index = signature.args[:2]
    data = context.make_array(rows.array)(context, builder, builder.extract_value(values[0], 0)).data
    first = builder.mul(context.cast(builder, values[1], index, types.intp), cgutils.intp_t(rows.row.width))
    return builder.bitcast(builder.gep(data, [first]), context.get_value_type(rows.row).as_pointer())


@extending.lower_builtin(operator.getitem, _Rows, types.Integer)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=1)


@extending.lower_builtin(operator.setitem, _Rows, types.Integer, types.Any)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, values: Any) -> None:
    row = _as_row(context, builder, values[2], signature.args[2], signature.args[0].row)
    builder.store(row, _address(context, builder, signature, values), align=1)


extending.type_callable(operator.getitem)(lambda _: lambda rows, i: rows.row if isinstance(rows, _Rows) else None)
extending.type_callable(operator.setitem)(
    lambda _: lambda rows, i, row: types.none if isinstance(rows, _Rows) else None
)


def _define(function: object, emit: Callable[..., Any], *forms: tuple[Any, ...]) -> None:
    """Teach Numba `function` for these forms of arguments. `emit` gets the builder, and each argument as a row."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_row(context, builder, *each, signature.return_type) for each in arguments))

    typer = (lambda a: _row_among(a)) if len(forms[0]) == 1 else (lambda a, b: _row_among(a, b))
    extending.type_callable(function)(lambda _: typer)
    for form in forms:
        extending.lower_builtin(function, *form)(build)


def _row_among(*kinds: Any) -> _Row | None:
    return next((kind for kind in kinds if isinstance(kind, _Row)), None)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, row: Any) -> Any:
        full_name = f"llvm.{name}.v{row.type.count}{row.type.element.intrinsic_name}"
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(row.type, [row.type]), full_name)
        return builder.call(function, [row])

    return emit


_PAIRS = [(_Row, _Row), (_Row, types.Number), (types.Number, _Row)]
for _functions, _emit in {
    (operator.add, operator.iadd): lambda builder, a, b: builder.fadd(a, b, flags=_FUSED),
    (operator.sub, operator.isub): lambda builder, a, b: builder.fsub(a, b, flags=_FUSED),
    (operator.mul, operator.imul): lambda builder, a, b: builder.fmul(a, b, flags=_FUSED),
    (operator.truediv, operator.itruediv): lambda builder, a, b: builder.fdiv(a, b),
    (min,): lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a),
    (max,): lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a),
}.items():
    for _function in _functions:
        _define(_function, _emit, *_PAIRS)
_define(abs, _llvm("fabs"), (_Row,))
_define(math.sqrt, _llvm("sqrt"), (_Row,))

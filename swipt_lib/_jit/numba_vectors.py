"""The functions of `two_sums` in vector instructions, which LLVM does not find for complex numbers.

A vector holds the four parts of two complex numbers. With x = a + bi and w = c + di, one vector collects
(ac, bd) and another (bc, ad). Only at the end are they combined, into (ac + bd) + (ad − bc) i.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

VECTOR = ir.VectorType(ir.DoubleType(), 4)
COLLECTED = ir.ArrayType(VECTOR, 2)
FUSED = ("contract",)


class TwoSumsType(types.Type):
    pass


@register_model(TwoSumsType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, COLLECTED)


def _no_terms(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return COLLECTED(None)


def _add_terms(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    sums, x, w, other_x, other_w = arguments
    right = _vector(builder, (w, other_w), (0, 1))
    for place, parts in enumerate([(0, 1), (1, 0)]):
        term = builder.fmul(_vector(builder, (x, other_x), parts), right, flags=FUSED)
        total = builder.fadd(builder.extract_value(sums, place), term, flags=FUSED)
        sums = builder.insert_value(sums, total, place)
    return sums


def _totals(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    straight, crossed = (builder.extract_value(arguments[0], place) for place in (0, 1))
    first = builder.shuffle_vector(straight, crossed, ir.VectorType(ir.IntType(32), 4)([0, 5, 2, 7]))
    second = builder.shuffle_vector(straight, crossed, ir.VectorType(ir.IntType(32), 4)([1, 4, 3, 6]))
    parts = builder.fadd(first, builder.fmul(second, VECTOR([1, -1, 1, -1]), flags=FUSED), flags=FUSED)
    numbers = []
    for place in (0, 2):
        number = context.make_complex(builder, types.complex128)
        number.real, number.imag = (builder.extract_element(parts, _lane(place + part)) for part in (0, 1))
        numbers.append(number._getvalue())
    return context.make_tuple(builder, signature.return_type, numbers)


def _vector(builder: Any, numbers: tuple[Any, Any], parts: tuple[int, int]) -> Any:
    """The real (0) and imaginary (1) parts of two complex numbers, in the order of ``parts``."""
    vector = VECTOR(None)
    for lane in range(4):
        vector = builder.insert_element(
            vector, builder.extract_value(numbers[lane // 2], lane % 2), _lane(lane)
        )
    order = [first + part for first in (0, 2) for part in parts]
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), 4)(order))


def _lane(number: int) -> Any:
    return ir.IntType(32)(number)


SUMS, COMPLEX = TwoSumsType("TwoSums"), types.complex128
INSTRUCTIONS = {
    "no_terms": (SUMS(), _no_terms),
    "add_terms": (SUMS(SUMS, COMPLEX, COMPLEX, COMPLEX, COMPLEX), _add_terms),
    "totals": (types.UniTuple(COMPLEX, 2)(SUMS), _totals),
}


def adopt(function: Callable[..., Any]) -> None:
    signature, instructions = INSTRUCTIONS[function.__name__]
    type_callable(function)(lambda context: wraps(function)(lambda *_: signature))
    lower_builtin(function, *signature.args)(instructions)

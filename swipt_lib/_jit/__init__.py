"""Kernels: numerical loops that run as plain Python at first, and as machine code once that pays.

- `kernels`: the decorators, which send each call down the plain or the compiled path;
- `compilation`: when to compile, and the process that does it meanwhile;
- `cache`: the folder that keeps the machine code;
- `two_sums`: the one piece of arithmetic whose machine code is written out, in `numba_vectors`;
- `numba_backend`: all other use of Numba.
"""

from swipt_lib._jit.compilation import compile_solver, compiler
from swipt_lib._jit.kernels import (
    allocating,
    any_order,
    array_at,
    expect_receivers,
    in_lists,
    in_place,
    is_compiled,
    kernel,
    one_path,
    or_in_numpy,
    plain_calls,
    pointer_to,
    shared,
    switch_to_compiled,
)

expect_work = compiler.expect

__all__ = [
    "allocating",
    "any_order",
    "array_at",
    "compile_solver",
    "expect_receivers",
    "expect_work",
    "in_lists",
    "in_place",
    "is_compiled",
    "kernel",
    "one_path",
    "or_in_numpy",
    "plain_calls",
    "pointer_to",
    "shared",
    "switch_to_compiled",
]

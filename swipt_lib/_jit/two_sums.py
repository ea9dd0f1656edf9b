"""Two sums of complex products, kept side by side so that one vector instruction can add to both.

These definitions say what the functions do. The machine code comes from `numba_vectors`.
"""

from swipt_lib._jit.compilation import compiler

TwoSums = tuple[complex, complex]


def no_terms() -> TwoSums:
    return 0j, 0j


def add_terms(sums: TwoSums, x: complex, w: complex, other_x: complex, other_w: complex) -> TwoSums:
    """Add conj(x) w to the first sum, and the same of the others to the second."""
    return sums[0] + x.conjugate() * w, sums[1] + other_x.conjugate() * other_w


def totals(sums: TwoSums) -> tuple[complex, complex]:
    return sums


for function in (no_terms, add_terms, totals):
    compiler.declare("two_sums", function)

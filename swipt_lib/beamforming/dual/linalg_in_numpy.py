"""The loops of `linalg` as NumPy calls, for the plain path. Each does what its namesake there does."""

from operator import mul

import numpy as np

from swipt_lib._typing import ComplexArray, FloatArray


def conj(z: complex) -> complex:
    return complex.conjugate(z)  # a NumPy number's own method goes by way of an array


def abs2(z: complex) -> float:
    size = abs(z)
    return size * size


def scaled(z: complex, factor: float) -> complex:
    return z * factor


def dot(x: FloatArray, y: FloatArray) -> float:
    return x.dot(y)


def inner(left: ComplexArray, k: int, right: ComplexArray, l: int) -> complex:
    return np.vdot(left[k], right[l])


def inner_products(left: ComplexArray, right: ComplexArray, products: ComplexArray, staircase: bool) -> None:
    products[: len(left), : len(right)] = left.conj() @ right.T


def signed_sum(
    rows: ComplexArray, sign: FloatArray, y: FloatArray, diagonal: float, total: ComplexArray
) -> None:
    total[:] = (rows.T * (sign * y)).dot(rows.conj())
    total.flat[:: len(total) + 1] += diagonal


def copy_row(
    source: ComplexArray, k: int, target: ComplexArray, l: int, factor: float, conjugate: bool
) -> None:
    target[l] = factor * (source[k].conj() if conjugate else source[k])


def clear(rows: ComplexArray) -> None:
    rows[:] = 0


def add_product(coordinates: ComplexArray, basis: ComplexArray, rows: ComplexArray) -> None:
    if len(basis):
        rows += coordinates[: len(rows)] @ basis


def cholesky(U: ComplexArray) -> bool:
    try:  # turned by half a circle, an upper triangle is a lower one
        U[:] = np.linalg.cholesky(U[::-1, ::-1])[::-1, ::-1]
    except np.linalg.LinAlgError:
        return False
    return bool((U.diagonal().real > 0).all())  # NumPy lets NaN through


def solve_upper(U: ComplexArray, rows: ComplexArray) -> None:
    rows[:] = np.linalg.solve(U, rows.T).T


def solve_adjoint(U: ComplexArray, rows: ComplexArray, first: int, end: int) -> None:
    turned = U.conj().T[::-1, ::-1]  # upper triangular again, so that no rows are exchanged
    rows[first:end, ::-1] = np.linalg.solve(turned, rows[first:end, ::-1].T).T


def eliminate(A: FloatArray) -> bool:
    rows = A.tolist()  # the rows are too short for NumPy, here and in `substitute`
    for c, pivot_row in enumerate(rows):
        if not pivot_row[c] > 0:
            return False
        pivot_row[c] = 1 / pivot_row[c]
        for row in rows[c + 1 :]:
            factor = row[c] = row[c] * pivot_row[c]
            for column in range(c + 1, len(rows)):
                row[column] -= factor * pivot_row[column]
    A.flat[:] = rows
    return True


def eliminate_symmetric(A: FloatArray) -> bool:
    try:
        L = np.linalg.cholesky(A)
    except np.linalg.LinAlgError:
        return False
    roots = L.diagonal()
    A[:] = L / roots + (L * roots).T
    A.flat[:: len(A) + 1] = 1 / (roots * roots)
    return bool(roots.min() > 0)


def substitute(LU: FloatArray, x: FloatArray) -> None:
    rows, entries, size = LU.tolist(), x.tolist(), len(LU)
    for k, row in enumerate(rows):
        entries[k] -= sum(map(mul, row[:k], entries))
    for k in range(size - 1, -1, -1):
        entries[k] = (entries[k] - sum(map(mul, rows[k][k + 1 :], entries[k + 1 :]))) * rows[k][k]
    x[:] = entries

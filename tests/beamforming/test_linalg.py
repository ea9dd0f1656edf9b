"""The solver's loops and their NumPy twins against definitions, on both sides of each threshold."""

import inspect
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from swipt_lib.beamforming import dual
from swipt_lib.beamforming.dual.linalg import LONG_ROW

SHAPES = [(1, 1), (2, 2), (3, 2), (5, 5), (7, 4), (16, 15)]


@pytest.fixture(params=["loops", "twins"])
def linalg(request):
    functions = dict(inspect.getmembers(dual.linalg, inspect.isfunction))
    if request.param == "loops":
        functions = {name: inspect.unwrap(function) for name, function in functions.items()}
    return SimpleNamespace(**functions)


def staircase(count, rank):
    rng = np.random.default_rng([count, rank])
    return np.tril(rng.normal(size=(count, rank)) + 1j * rng.normal(size=(count, rank)))


@pytest.mark.parametrize("count, rank", SHAPES)
def test_products(linalg, count, rank):
    right = staircase(count, rank)
    left, products = right[::-1] + 1, np.empty((count, count), complex)
    linalg.inner_products(left, right, products, False)
    assert_allclose(products, left.conj() @ right.T, atol=1e-12)
    products[:] = np.nan
    linalg.inner_products(left, right, products, True)
    assert_allclose(np.tril(products), np.tril(left.conj() @ right.T), atol=1e-12)


@pytest.mark.parametrize("count, rank", SHAPES)
def test_factor_of_a_sum_and_its_solves(linalg, count, rank):
    rows, y, U = staircase(count, rank), np.arange(1.0, count + 1), np.empty((rank, rank), complex)
    linalg.signed_sum(rows, np.ones(count), y, 1.0, U)
    assert linalg.cholesky(U)
    factor = np.triu(U)
    assert_allclose(factor @ factor.conj().T, np.eye(rank) + (rows.T * y) @ rows.conj(), atol=1e-10)
    solved = rows.copy()
    linalg.solve_upper(U, solved)
    assert_allclose(solved @ factor.T, rows, atol=1e-10)
    solved = rows.copy()
    linalg.solve_adjoint(U, solved, 0, count)
    assert_allclose(solved @ factor.conj(), rows, atol=1e-10)


@pytest.mark.parametrize("corner", [-1, 0, np.nan])
def test_only_a_positive_definite_matrix_has_a_factor(linalg, corner):
    assert not linalg.cholesky(np.diag([corner, 1]).astype(complex))


@pytest.mark.parametrize("count", [3, 17])
def test_combinations_of_rows(linalg, count):
    coordinates, basis = staircase(count, count), staircase(count, 3)
    rows = np.ones((count - 1, 3), complex)
    linalg.add_product(coordinates, basis, rows)
    assert_allclose(rows, 1 + np.einsum("kc,cm->km", coordinates[:-1], basis))
    linalg.copy_row(basis, 2, rows, 0, 2.0, True)
    assert linalg.inner(rows, 0, basis, 2) == pytest.approx(2 * (basis[2] ** 2).sum())


@pytest.mark.parametrize("size", [1, 4, LONG_ROW, LONG_ROW + 3])
def test_elimination(linalg, size):
    rng = np.random.default_rng(size)
    matrix, target = size * np.eye(size) + rng.uniform(-0.9, 0.9, (size, size)), rng.normal(size=size)
    factors, x = matrix.copy(), target.copy()
    assert linalg.eliminate(factors)
    linalg.substitute(factors, x)
    assert_allclose(matrix @ x, target, atol=1e-12)


@pytest.mark.parametrize("size", [1, 4, LONG_ROW, LONG_ROW + 1, LONG_ROW + 7])
def test_symmetric_elimination(linalg, size):
    rng = np.random.default_rng(size)
    root, target = rng.normal(size=(size, 2 * size)), rng.normal(size=size)
    matrix = root @ root.T
    factors, x = matrix.copy(), target.copy()
    assert linalg.eliminate_symmetric(factors)
    linalg.substitute(factors, x)
    assert_allclose(matrix @ x, target, atol=1e-12)


@pytest.mark.parametrize("size", [2, LONG_ROW + 1])
@pytest.mark.parametrize("corner", [-1, 0, np.nan])
def test_elimination_refuses_a_pivot_that_is_not_positive(linalg, size, corner):
    for eliminate in (linalg.eliminate, linalg.eliminate_symmetric):
        assert not eliminate(np.diag([1.0] * (size - 1) + [corner]))

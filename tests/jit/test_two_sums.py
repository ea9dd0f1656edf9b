"""The vector instructions against complex arithmetic."""

import numba
import numpy as np
from numpy.testing import assert_allclose

import swipt_lib as sw
from swipt_lib._jit.two_sums import add_terms, no_terms, totals
from tests.beamforming.small_networks import gaussian


def two_inner_products(rows):
    sums = no_terms()
    for m in range(rows.shape[1]):
        sums = add_terms(sums, rows[0, m], rows[1, m], rows[2, m], rows[3, m])
    return totals(sums)


def test_both_paths_give_two_inner_products():
    sw.compile_solver()  # which teaches Numba the instructions
    compiled = numba.njit(two_inner_products)
    for length in (0, 1, 7):
        rows = gaussian(np.random.default_rng(length), 4, length)
        expected = [np.vdot(rows[0], rows[1]), np.vdot(rows[2], rows[3])]
        assert_allclose([two_inner_products(rows), compiled(rows)], [expected, expected], atol=1e-14)

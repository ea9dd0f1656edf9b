"""The arrays that a solve works in. `point` and `newton` define the symbols, and fill them in."""

from typing import NamedTuple

import numpy as np

from swipt_lib._jit import allocating
from swipt_lib._typing import ComplexArray, FloatArray
from swipt_lib.beamforming.dual.problem import Problem


class Point(NamedTuple):
    y: FloatArray  # (K,)
    U: ComplexArray  # (rank, rank) with Z = U Uᴴ
    b: ComplexArray  # (K, rank) whitened directions U⁻¹a_k; row k is zero after entry k
    Q: ComplexArray  # (K, K)
    f: FloatArray  # (I,)
    slope: FloatArray  # (K, I) ∂f_i/∂y_k, which is s_k |a_kᴴ w_i|² for k ≠ i


class Primal(NamedTuple):
    p: FloatArray  # (I,)
    z: FloatArray  # (K,)
    V: ComplexArray  # (rank, rank)


class Step(NamedTuple):
    """Changes of the variables of the same names."""

    y: FloatArray
    f: FloatArray
    Z: ComplexArray
    p: FloatArray
    z: FloatArray
    V: ComplexArray


class System(NamedTuple):
    """Newton's equations, reduced to Δy."""

    H: FloatArray  # (K, K)
    energy: FloatArray  # (K,) a_kᴴ V a_k
    curvature: FloatArray  # (I,) the second-order change of f along the predictor
    product: ComplexArray  # (rank, rank) scratch
    applied: ComplexArray  # (K, rank) scratch
    X: ComplexArray  # (K, K) scratch


@allocating
def new_point(problem: Problem) -> Point:
    count, rank = problem.a.shape
    n_ir = len(problem.gamma)
    return Point(
        np.empty(count),
        np.empty((rank, rank), np.complex128),
        np.empty((count, rank), np.complex128),
        np.empty((count, count), np.complex128),
        np.empty(n_ir),
        np.empty((count, n_ir)),
    )


@allocating
def new_variables(problem: Problem, energy_beams: bool) -> tuple[Primal, Step, System]:
    count, n_ir = len(problem.a), len(problem.gamma)
    rank = problem.a.shape[1] if energy_beams else 0
    # One allocation for each shape, since at these sizes an allocation costs as much as a loop.
    per_ir, per_row = np.empty((4, n_ir)), np.empty((4, count))
    square = np.empty((4, rank, rank), np.complex128)
    applied = np.empty((count, rank), np.complex128)
    H, X = np.empty((count, count)), np.empty((count, count), np.complex128)
    return (
        Primal(per_ir[0], per_row[0], square[0]),
        Step(per_row[1], per_ir[1], square[1], per_ir[2], per_row[2], square[2]),
        System(H, per_row[3], per_ir[3], square[3], applied, X),
    )

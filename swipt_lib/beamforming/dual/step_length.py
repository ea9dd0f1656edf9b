"""How far the primal-dual method may go along a direction, and the move itself."""

import numpy as np

from swipt_lib._jit import in_place
from swipt_lib._typing import ComplexArray, FloatArray
from swipt_lib.beamforming.dual.linalg import cholesky, conj, solve_upper
from swipt_lib.beamforming.dual.point import evaluate
from swipt_lib.beamforming.dual.problem import Problem
from swipt_lib.beamforming.dual.variables import Point, Primal, Step

# Steps shorter than these make no progress: to keep a matrix definite, and to keep f positive.
SHORTEST_MATRIX_STEP, SHORTEST_DUAL_STEP = 1e-12, 1e-10
# The rest is tuning, which affects only the number of steps. Most steps need only a small cut.
FIRST_CUT, LARGEST_CUT = 0.05, 0.5
BACKTRACK = 0.8
MARGIN_KEPT = 0.2  # of the f that the step predicts


@in_place
def dual_length(point: Point, primal: Primal, step: Step, fraction: float, work: ComplexArray) -> float:
    """That fraction of the way to where y, the predicted f or Z would stop being positive; at most 1."""
    length = min(_to_zero(point.y, step.y), _to_zero(point.f, step.f), 1 / fraction)
    return fraction * _while_definite(primal.V, 0.0, step.Z, length, work)


@in_place
def primal_length(primal: Primal, step: Step, fraction: float, work: ComplexArray) -> float:
    """The same for p, z and V."""
    length = min(_to_zero(primal.p, step.p), _to_zero(primal.z, step.z), 1 / fraction)
    return fraction * _while_definite(primal.V, 1.0, step.V, length, work)


@in_place
def move_dual(problem: Problem, point: Point, step: Step, length: float, trial: Point) -> bool:
    """f curves away from its prediction, so shorten the step until a fair part of each margin is left."""
    while length > SHORTEST_DUAL_STEP:
        for k in range(len(point.y)):
            trial.y[k] = point.y[k] + length * step.y[k]
        inside = evaluate(problem, trial)
        for i in range(len(point.f)):
            inside = inside and trial.f[i] > MARGIN_KEPT * (point.f[i] + length * step.f[i])
        if inside:
            return True
        length *= BACKTRACK
    return False


@in_place
def move_primal(primal: Primal, step: Step, length: float) -> None:
    for i in range(len(primal.p)):
        primal.p[i] += length * step.p[i]
    for k in range(len(primal.z)):
        primal.z[k] += length * step.z[k]
    for row in range(len(primal.V)):
        for c in range(len(primal.V)):
            primal.V[row, c] += length * step.V[row, c]


@in_place
def whiten_again(
    old: ComplexArray, new: ComplexArray, V: ComplexArray, C: ComplexArray, VC: ComplexArray
) -> None:
    """V ← Cᴴ V C with C = old⁻¹ new, whose columns are kept as the rows of the scratch matrix."""
    if not len(V):
        return
    for k in range(len(V)):
        for c in range(len(V)):
            C[k, c] = new[c, k] if c <= k else 0
    solve_upper(old, C)
    for k in range(len(V)):
        for row in range(k + 1):
            total = 0j
            for c in range(k + 1):
                total += V[row, c] * C[k, c]
            VC[k, row] = total
    for k in range(len(V)):
        for l in range(k + 1):
            total = 0j
            for c in range(l + 1):
                total += conj(C[l, c]) * VC[k, c]
            V[k, l], V[l, k] = conj(total), total
        V[k, k] = V[k, k].real


@in_place
def _to_zero(x: FloatArray, change: FloatArray) -> float:
    """The step length at which the first entry of x reaches zero."""
    length = np.inf
    for k in range(len(x)):
        if x[k] + length * change[k] < 0:
            length = -x[k] / change[k]
    return length


@in_place
def _while_definite(
    V: ComplexArray, share: float, change: ComplexArray, length: float, work: ComplexArray
) -> float:
    """Shorten a step until it keeps a matrix positive definite: V if ``share`` is 1, the identity if 0."""
    if not len(V):
        return length if length > SHORTEST_MATRIX_STEP else 0.0
    cut = FIRST_CUT
    while length > SHORTEST_MATRIX_STEP:
        for c in range(len(V)):
            for row in range(c + 1):
                work[row, c] = share * V[row, c] + length * change[row, c]
            work[c, c] += 1 - share
        if cholesky(work):
            return length
        length *= 1 - cut
        cut = min(LARGEST_CUT, 2 * cut)
    return 0.0

"""Bounds on the least power that take no Newton step. They settle most feasibility tests."""

import numpy as np

from swipt_lib._jit import allocating, in_place
from swipt_lib._typing import BoolArray, ComplexArray, FloatArray
from swipt_lib.beamforming.dual.linalg import abs2, inner, scaled
from swipt_lib.beamforming.dual.problem import Receivers, standalone_power

# Squared distances of a unit channel from the span of the others. Nearer than these, rounding in the Gram
# matrix could exceed the feasibility test's margin, and the bound is given up.
LEAST_IR_DISTANCE, LEAST_ER_DISTANCE = 1e-5, 1e-3
# The upper bound's work grows with the cube of the set. Beyond this size the solver is quicker.
MOST_ZERO_FORCED = 24
AMPLY = 1 + 1e-12  # so that rounding leaves nothing to top up


@in_place
def standalone_bound(receivers: Receivers, served: BoolArray) -> float:
    """A lower bound: the IRs' stand-alone powers add up, and no ER is cheaper in company than alone."""
    information, energy = 0.0, 0.0
    for k in range(len(served)):
        if served[k] and k < len(receivers.gamma):
            information += standalone_power(receivers, k)
        elif served[k]:
            energy = max(energy, standalone_power(receivers, k))
    return max(information, energy)


@allocating
def zero_forcing_power(receivers: Receivers, served: BoolArray) -> float:
    """An upper bound: zero forcing for the IRs, raised or bent for each ER in turn, sparing those before.

    Infinite where the channels are too nearly dependent for this sum to be trusted, or too many.
    """
    members = np.empty(len(served), np.int64)
    count = n_ir = 0
    for k in range(len(served)):
        if served[k]:
            members[count] = k
            count += 1
            n_ir += k < len(receivers.gamma)
    if count > MOST_ZERO_FORCED:
        return np.inf
    G, wanted = np.empty((count, count + 1), np.complex128), np.empty(count)
    for k in range(count):
        wanted[k] = standalone_power(receivers, members[k])
        G[k, count] = 0
        for l in range(k + 1):
            G[k, l] = inner(receivers.directions, members[k], receivers.directions, members[l])
            G[l, k] = G[k, l].conjugate()
    power = _force_zeros(G, n_ir, wanted)
    if power < np.inf:
        power += _raise_beams(G, n_ir, wanted)
        power += _top_up(G, n_ir, wanted)
    return power


@in_place
def _force_zeros(G: ComplexArray, n_ir: int, wanted: FloatArray) -> float:
    """Gauss-Jordan on the Gram matrix's IR block, and the power of the zero-forcing beams.

    An ER's row then holds the amplitude that it receives of each beam, followed by the ERs' Gram matrix in
    the null space of the IRs.
    """
    for c in range(n_ir):
        if not G[c, c].real > LEAST_IR_DISTANCE:
            return np.inf
        inverse = 1 / G[c, c].real
        for row in range(len(G)):
            if row != c:
                factor = scaled(G[row, c], inverse)
                for column in range(len(G)):
                    G[row, column] -= factor * G[c, column]
                G[row, c] = factor
        for column in range(len(G)):
            G[c, column] = scaled(G[c, column], -inverse)
        G[c, c] = inverse
    # The inverse Gram matrix's diagonal is the factor by which nulling the others raises a beam's power.
    power = 0.0
    for i in range(n_ir):
        if not G[i, i].real < 1 / LEAST_IR_DISTANCE:
            return np.inf
        power += wanted[i] * G[i, i].real
        for j in range(n_ir, len(G)):
            G[j, i] = scaled(G[j, i], np.sqrt(wanted[i]))
    return power


@in_place
def _raise_beams(G: ComplexArray, n_ir: int, wanted: FloatArray) -> float:
    """The power to raise the beam that brings each ER most, where that is cheaper than only bending it.

    It is so for an ER in line with an IR. The cheapest beam that feeds it is matched to it, in the plane
    of the beam and the null space.
    """
    power = 0.0
    for j in range(n_ir, len(G)):
        i, most, collected = -1, 0.0, 0.0
        for l in range(n_ir):
            brought = abs2(G[j, l])
            collected += brought
            if brought > most:
                i, most = l, brought
        if i < 0 or collected >= wanted[j]:
            continue
        spent = wanted[i] * G[i, i].real
        bent = G[j, j].real if G[j, j].real > LEAST_ER_DISTANCE else 0.0
        factor = AMPLY * (wanted[j] - collected + most) * most / (most + bent * spent) ** 2
        if factor > 1:
            power += (factor - 1) * spent
            wanted[i] *= factor
            for l in range(n_ir, len(G)):
                G[l, i] = scaled(G[l, i], np.sqrt(factor))
    return power


@in_place
def _top_up(G: ComplexArray, n_ir: int, wanted: FloatArray) -> float:
    """The power to top up the ER that is shortest, in phase with what it receives, until none is short.

    The last column of G holds amplitudes too: those of an energy beam, for an ER that receives nothing.
    """
    count, power = len(G), 0.0
    while True:
        j, missing, present = -1, 0.0, 0.0  # the shortest ER, and the amplitudes that it lacks and has
        for l in range(n_ir, count):
            collected = abs2(G[l, count])
            for i in range(n_ir):
                collected += abs2(G[l, i])
            amplitude = np.sqrt(collected)
            if np.sqrt(wanted[l]) - amplitude > missing:
                j, missing, present = l, np.sqrt(wanted[l]) - amplitude, amplitude
        if j < 0:
            return power
        if not G[j, j].real > LEAST_ER_DISTANCE:
            return np.inf
        power += missing**2 / G[j, j].real
        wanted[j] = 0.0
        if present == 0:
            G[j, count] = present = 1.0
        # The other ERs receive part of the addition, and later additions must spare this ER.
        for l in range(n_ir, count):
            if wanted[l] > 0:
                factor = scaled(G[l, j], 1 / G[j, j].real)
                for c in range(count + 1):
                    is_gram = n_ir <= c < count
                    G[l, c] += factor * scaled(G[j, c], -1.0 if is_gram else missing / present)

r"""Mehrotra's predictor-corrector method for a :class:`Program`, compiled by Numba.

The unknowns are :math:`y = (x, s, \rho, p, p_0)`. Each constraint :math:`g_i(y) \ge 0` has a slack :math:`v_i` and a
multiplier :math:`u_i`. With the Jacobian J and weights :math:`W = u / v`, Newton's method asks each g to
change by some e:

.. math:: (\nabla^2 L + J^T W J)\, \Delta y = J^T (u + W e) - \nabla f, \qquad \Delta u = W (e - J \Delta y).

The matrix is never formed. The shortfalls p and then ρ are eliminated by hand, each block of x is factored, the
APs' unknowns are solved from their Schur complement, and the sum SE's rank-one term is left to Sherman-Morrison.

All kernels share this file, as :mod:`~dmimo.optimize.compilation` requires. None makes an array: counting the
references to a program's arrays would make them slow to compile.
"""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Floats
from dmimo.optimize.algorithm1.tuned.program import Program
from dmimo.optimize.compilation import Compiler

compiler = Compiler(reorder_sums=True)

MAX_ITERATIONS = 50
FIRST_SLACK = 0.03  # how far inside its constraints the first iterate is taken to be
# The next two are relative to the objective's scale.
LEAST_CURVATURE = 1e-7  # added to each x's diagonal, or round-off swamps the flat directions
MOST_WEIGHT = 1e8  # bounds W for the same reason; it is also the weight of an equality


class Layout(NamedTuple):
    """Where each kind of unknown starts in y, and each kind of constraint in g. x and x ≥ 0 come first."""

    s: int
    rho: int
    shortfall: int  # one for each user, then the sum's
    unknowns: int
    upper: int  # x ≤ s
    switch: int  # s ≤ 1
    least: int
    most: int
    cover: int
    sinr: int
    target: int  # one for each user, then the sum's
    positive: int  # p ≥ 0
    constraints: int


class Factors(NamedTuple):
    """Newton's matrix, factored, and the derivatives that it was built from."""

    weight: Floats  # (constraints,) W
    slope: Floats  # (T, width) ∇q
    psi_slope: Floats  # (T,) ψ′(ρ), where ψ = (1 − ρ/4)⁻⁴
    rho_pivot: Floats  # (T,) ρ's diagonal entry once p is eliminated
    blocks: Floats  # (blocks, width, width) LDLᵀ of each block
    border: Floats  # LDLᵀ of the Schur complement on s and the loads
    sum_response: Floats  # (unknowns,) Sherman-Morrison's correction for each unit of the sum of Δρ
    squares: Floats  # (2, width, width) room for a block's inverse
    spare: Floats  # (5, constraints) room for vectors


class Result(NamedTuple):
    """The optimal x, and the multipliers that price the links that were left out."""

    converged: bool
    x: Floats
    sinr_price: Floats  # (T,) of ψ(ρ) ≤ q
    cover_price: Floats  # (T,)
    sum_se: float  # by the step's lower bound
    tolerance: float  # of the objective
    iterations: int


# The program's functions


@compiler.kernel
def _layout(program: Program) -> Layout:
    n, switches, loads = len(program.variables.cost), program.aps.switches, len(program.aps.most_load)
    users = len(program.rates.se)
    rho, least = n + switches, 2 * n + switches
    cover = least + 2 * loads
    target = cover + 2 * users
    return Layout(
        *(n, rho, rho + users, rho + 2 * users + 1),
        *(n, 2 * n, least, least + loads, cover, cover + users, target, target + users + 1, target + 2 * users + 2),
    )


@compiler.kernel
def _dot(a: Floats, b: Floats, count: int) -> float:
    total = 0.0
    for j in range(count):
        total += a[j] * b[j]
    return total


@compiler.kernel
def _add_scaled(total: Floats, factor: float, addend: Floats, count: int) -> None:
    for j in range(count):
        total[j] += factor * addend[j]


@compiler.kernel
def _block(program: Program, user: int) -> tuple[int, int]:
    """Return the first variable that a user's q reads, and how many it reads."""
    starts, block = program.variables.block_start, program.variables.block_of_user[user]
    return starts[block], starts[block + 1] - starts[block]


@compiler.kernel
def _quadratic_part(program: Program, user: int, y: Floats, slope: Floats) -> float:
    """Return the second-order terms of q at y, which are subtracted. Write q's gradient there to ``slope``."""
    q = program.quadratics
    first, size = _block(program, user)
    x, total = y[first:], 0.0
    for j in range(size):
        slope[j] = q.linear[user, j] - 2 * q.diagonal[user, j] * x[j]
        total += q.diagonal[user, j] * x[j] * x[j]
    own = q.own[user]
    for i in range(q.own_count[user]):
        product = 0.0
        for j in range(q.own_count[user]):
            product += q.gram[user, i, j] * x[np.uint64(own[j])]
        slope[own[i]] -= 2 * product
        total += product * x[own[i]]
    return total


@compiler.kernel
def _psi(rho: float) -> float:
    root = 1 / (1 - rho / 4)
    return root * root * root * root


@compiler.kernel
def _jacobian_times(program: Program, at: Layout, slope: Floats, psi_slope: Floats, y: Floats, g: Floats) -> None:
    """Write the product J y to ``g``. For the linear constraints that is g less its constant."""
    aps, kappa, users = program.aps, program.rates.kappa, len(psi_slope)
    g.fill(0.0)
    for j in range(at.s):
        g[j] = y[j]
        g[at.upper + j] = -y[j] + (y[at.s + aps.switch_of[j]] if aps.switch_of[j] >= 0 else 0.0)
        if aps.load_of[j] >= 0:
            g[at.least + aps.load_of[j]] += y[j]
            g[at.most + aps.load_of[j]] -= y[j]
    for m in range(aps.switches):
        g[at.switch + m] = -y[at.s + m]
    for t in range(users):
        first, size = _block(program, t)
        g[at.cover + t] = _dot(program.variables.cover[t], y[first:], size)
        g[at.sinr + t] = _dot(slope[t], y[first:], size) - psi_slope[t] * y[at.rho + t]
        g[at.target + t] = kappa * y[at.rho + t]
        g[at.target + users] += kappa * y[at.rho + t]
    for t in range(users + 1):
        g[at.target + t] += y[at.shortfall + t]
        g[at.positive + t] = y[at.shortfall + t]


@compiler.kernel
def _constraints(program: Program, at: Layout, y: Floats, slope: Floats, psi_slope: Floats, g: Floats) -> None:
    """Write g(y) to ``g``, and the derivatives of q and ψ at y to ``slope`` and ``psi_slope``."""
    aps, rates, users = program.aps, program.rates, len(psi_slope)
    _jacobian_times(program, at, slope, psi_slope, y, g)
    for j in range(at.s):
        g[at.upper + j] += aps.switch_of[j] < 0
    for m in range(aps.switches):
        g[at.switch + m] += 1
    for m in range(len(aps.most_load)):
        g[at.least + m] -= aps.least_load[m]
        g[at.most + m] += aps.most_load[m]
    g[at.target + users] -= rates.sum_target
    for t in range(users):
        first, size = _block(program, t)
        rho = y[at.rho + t]
        q = program.quadratics.constant[t] + _dot(program.quadratics.linear[t], y[first:], size)
        g[at.sinr + t] = q - _quadratic_part(program, t, y, slope[t]) - _psi(rho)
        psi_slope[t] = _psi(rho) / (1 - rho / 4)
        g[at.cover + t] -= program.variables.cover_needed[t]
        g[at.target + t] = g[at.target + t] - rates.user_target[t] + rates.se[t]
        g[at.target + users] += rates.se[t]


@compiler.kernel
def _sum_se_terms(program: Program, at: Layout, y: Floats) -> tuple[float, float]:
    """Return the worth of one more bit/s/Hz to the objective, and how fast that worth falls."""
    rates, current, total = program.rates, 0.0, 0.0
    for t in range(len(rates.se)):
        current += rates.se[t]
        total += rates.se[t] + rates.kappa * y[at.rho + t]
    total = max(total, 1e-3 * current)
    worth = (total / current) ** rates.exponent / total
    return worth + rates.sum_bonus, (1 - rates.exponent) * worth / total


@compiler.kernel
def _descent(program: Program, at: Layout, y: Floats, slope: Floats, psi_slope: Floats, u: Floats, r: Floats) -> None:
    """Write Jᵀu − ∇f, the right side of Newton's system, to ``r``. It is zero at the optimum."""
    aps, rates, variables, users = program.aps, program.rates, program.variables, len(psi_slope)
    r.fill(0.0)
    for j in range(at.s):
        r[j] = u[j] - u[at.upper + j] - variables.cost[j] - 2 * variables.square_cost[j] * y[j]
        if aps.switch_of[j] >= 0:
            r[at.s + aps.switch_of[j]] += u[at.upper + j]
        if aps.load_of[j] >= 0:
            r[j] += u[at.least + aps.load_of[j]] - u[at.most + aps.load_of[j]]
    for m in range(aps.switches):
        r[at.s + m] -= u[at.switch + m] + aps.switch_cost[m]
    sum_price = _sum_se_terms(program, at, y)[0] + u[at.target + users]
    for t in range(users):
        first, size = _block(program, t)
        _add_scaled(r[first:], u[at.cover + t], variables.cover[t], size)
        _add_scaled(r[first:], u[at.sinr + t], slope[t], size)
        r[at.rho + t] = rates.kappa * (sum_price + u[at.target + t]) - psi_slope[t] * u[at.sinr + t]
    for t in range(users + 1):
        penalty = rates.user_penalty if t < users else rates.sum_penalty
        r[at.shortfall + t] = u[at.target + t] + u[at.positive + t] - penalty


# Dense symmetric matrices, of which the lower triangle is stored


@compiler.kernel
def _add_outer(matrix: Floats, factor: float, vector: Floats, size: int) -> None:
    for i in range(size):
        if vector[i] != 0:
            _add_scaled(matrix[i], factor * vector[i], vector, i + 1)


@compiler.kernel
def _factor_ldl(matrix: Floats, size: int, positive: int) -> None:
    """Factor as LDLᵀ in place, with 1/D on the diagonal. Only the first ``positive`` pivots are positive."""
    for i in range(size):
        row, pivot = matrix[i], matrix[i, i]
        for j in range(i):
            pivot -= row[j] * row[j] * matrix[j, j]
            row[j] *= matrix[j, j]
        sign = 1.0 if i < positive else -1.0
        row[i] = sign / max(sign * pivot, 1e-15 * abs(row[i]))  # round-off must not turn a pivot's sign
        for k in range(i + 1, size - 1, 2):  # column by column, and in pairs, so that no sum waits for another
            first, second, upper, lower = 0.0, 0.0, matrix[k], matrix[k + 1]
            for j in range(i):
                first, second = first + upper[j] * row[j], second + lower[j] * row[j]
            upper[i], lower[i] = upper[i] - first, lower[i] - second
        if (size - i) % 2 == 0:
            matrix[size - 1, i] -= _dot(matrix[size - 1], row, i)


@compiler.kernel
def _solve_ldl(matrix: Floats, size: int, b: Floats) -> None:
    for i in range(size):
        b[i] -= _dot(matrix[i], b, i)
    for i in range(size):
        b[i] *= matrix[i, i]
    for i in range(size - 1, 0, -1):
        _add_scaled(b, -b[i], matrix[i], i)


@compiler.kernel
def _invert_ldl(matrix: Floats, size: int, inverse: Floats, unit: Floats) -> None:
    """Compute the inverse, as the sum over the rows l of L⁻¹ of l lᵀ / D. ``unit`` is room for L⁻¹."""
    for i in range(size):
        for j in range(i + 1):
            unit[i, j], inverse[i, j] = 0.0, 0.0
        unit[i, i] = 1.0
        for j in range(i):
            _add_scaled(unit[i], -matrix[i, j], unit[j], j + 1)
        _add_outer(inverse, matrix[i, i], unit[i], i + 1)


# Newton's system


@compiler.kernel
def _in_series(first: float, second: float) -> float:
    """Return the weight left on a target once its shortfall is eliminated."""
    return first * second / (first + second)


@compiler.kernel
def _factor_blocks(program: Program, at: Layout, y: Floats, u: Floats, f: Factors, scale: float) -> None:
    """Each block is diagonal plus, for each user that reads it, q's curvature, q's gradient and the cover."""
    q, variables, w = program.quadratics, program.variables, f.weight
    starts = variables.block_start
    for b in range(len(starts) - 1):
        for i in range(starts[b + 1] - starts[b]):
            j = starts[b] + i
            for k in range(i):
                f.blocks[b, i, k] = 0.0
            f.blocks[b, i, i] = w[j] + w[at.upper + j] + 2 * variables.square_cost[j] + LEAST_CURVATURE * scale
    for t in range(len(f.rho_pivot)):
        block, size, price = f.blocks[variables.block_of_user[t]], _block(program, t)[1], u[at.sinr + t]
        stiffness = price * 1.25 * f.psi_slope[t] / (1 - y[at.rho + t] / 4)  # the multiplier times ψ″
        stiffness += program.rates.kappa**2 * _in_series(w[at.target + t], w[at.positive + t])
        f.rho_pivot[t] = stiffness + w[at.sinr + t] * f.psi_slope[t] * f.psi_slope[t]
        for i in range(size):
            block[i, i] += 2 * price * q.diagonal[t, i]
        for i in range(q.own_count[t]):
            row = block[q.own[t, i]]
            for k in range(i + 1):
                row[np.uint64(q.own[t, k])] += 2 * price * q.gram[t, i, k]
        _add_outer(block, w[at.sinr + t] * stiffness / f.rho_pivot[t], f.slope[t], size)
        _add_outer(block, w[at.cover + t], variables.cover[t], size)
    for b in range(len(starts) - 1):
        _factor_ldl(f.blocks[b], starts[b + 1] - starts[b], starts[b + 1] - starts[b])


@compiler.kernel
def _factor_border(program: Program, at: Layout, f: Factors) -> None:
    """Factor the Schur complement on the APs' unknowns: each s, then a multiplier for each bounded load.

    A block's variables rise with the AP's number, so a pair (i ≥ j) lands in the lower triangle.
    """
    aps, starts, w, border = program.aps, program.variables.block_start, f.weight, f.border
    for i in range(len(border)):
        for j in range(i):
            border[i, j] = 0.0
        load = i - aps.switches
        border[i, i] = w[at.switch + i] if load < 0 else -1 / (w[at.least + load] + w[at.most + load])
    inverse, unit = f.squares[0], f.squares[1]
    for b in range(len(starts) - 1):
        first, size = starts[b], starts[b + 1] - starts[b]
        _invert_ldl(f.blocks[b], size, inverse, unit)
        for i in range(size):
            s_i, load_i, w_i = aps.switch_of[first + i], aps.load_of[first + i], w[at.upper + first + i]
            if s_i >= 0:
                border[s_i, s_i] += w_i
            for j in range(i + 1):
                s_j, load_j, w_j = aps.switch_of[first + j], aps.load_of[first + j], w[at.upper + first + j]
                if s_i >= 0 and s_j >= 0:
                    border[s_i, s_j] -= w_i * w_j * inverse[i, j]
                if load_i >= 0 and load_j >= 0:
                    border[aps.switches + load_i, aps.switches + load_j] -= inverse[i, j]
                if load_i >= 0 and s_j >= 0:
                    border[aps.switches + load_i, s_j] += w_j * inverse[i, j]
                if load_j >= 0 and s_i >= 0 and j < i:
                    border[aps.switches + load_j, s_i] += w_i * inverse[i, j]
    _factor_ldl(border, len(border), aps.switches)


@compiler.kernel
def _solve_blocks(program: Program, f: Factors, b: Floats) -> None:
    starts = program.variables.block_start
    for block in range(len(starts) - 1):
        _solve_ldl(f.blocks[block], starts[block + 1] - starts[block], b[starts[block] :])


@compiler.kernel
def _solve_border(program: Program, at: Layout, f: Factors, b: Floats) -> None:
    """Solve for s, write it to ``b``, and take the APs' unknowns over to the right side of the blocks."""
    aps, w, x, border = program.aps, f.weight, f.spare[0], f.spare[1]
    for j in range(at.s):
        x[j] = b[j]
    border.fill(0.0)
    _solve_blocks(program, f, x)
    _add_scaled(border, 1.0, b[at.s :], aps.switches)
    for j in range(at.s):
        if aps.switch_of[j] >= 0:
            border[aps.switch_of[j]] += w[at.upper + j] * x[j]
        if aps.load_of[j] >= 0:
            border[aps.switches + aps.load_of[j]] -= x[j]
    _solve_ldl(f.border, len(f.border), border)
    for j in range(at.s):
        if aps.switch_of[j] >= 0:
            b[j] += w[at.upper + j] * border[aps.switch_of[j]]
        if aps.load_of[j] >= 0:
            b[j] -= border[aps.switches + aps.load_of[j]]
    for m in range(aps.switches):
        b[at.s + m] = border[m]


@compiler.kernel
def _solve_without_sum(program: Program, at: Layout, f: Factors, b: Floats) -> float:
    """Solve in place for x, s and ρ, leaving out the sum SE's rank-one term. Returns the sum of Δρ."""
    total = 0.0
    for t in range(len(f.rho_pivot)):
        first, size = _block(program, t)
        pull = f.weight[at.sinr + t] * f.psi_slope[t]
        _add_scaled(b[first:], pull * b[at.rho + t] / f.rho_pivot[t], f.slope[t], size)
    if len(f.border):
        _solve_border(program, at, f, b)
    _solve_blocks(program, f, b)
    for t in range(len(f.rho_pivot)):
        first, size = _block(program, t)
        pull = f.weight[at.sinr + t] * f.psi_slope[t]
        b[at.rho + t] = (b[at.rho + t] + pull * _dot(f.slope[t], b[first:], size)) / f.rho_pivot[t]
        total += b[at.rho + t]
    return total


@compiler.kernel
def _factor(program: Program, at: Layout, y: Floats, u: Floats, f: Factors, scale: float) -> None:
    """Factor Newton's matrix."""
    _factor_blocks(program, at, y, u, f, scale)
    if len(f.border):
        _factor_border(program, at, f)
    users, kappa = len(f.rho_pivot), program.rates.kappa
    stiffness = _sum_se_terms(program, at, y)[1] + _in_series(
        f.weight[at.target + users], f.weight[at.positive + users]
    )
    response = f.sum_response
    response.fill(0.0)
    for t in range(users):
        response[at.rho + t] = 1.0
    share = 1 / (1 / (kappa * kappa * stiffness) + _solve_without_sum(program, at, f, response))
    for i in range(at.unknowns):
        response[i] *= share


@compiler.kernel
def _solve_newton(program: Program, at: Layout, f: Factors, b: Floats) -> None:
    """Solve Newton's system in place."""
    users, kappa = len(f.rho_pivot), program.rates.kappa
    share = f.spare[2]  # of a change in SE that its shortfall takes up
    for t in range(users + 1):
        share[t] = f.weight[at.target + t] / (f.weight[at.target + t] + f.weight[at.positive + t])
    for t in range(users):
        b[at.rho + t] -= kappa * (share[t] * b[at.shortfall + t] + share[users] * b[at.shortfall + users])
    _add_scaled(b, -_solve_without_sum(program, at, f, b), f.sum_response, at.shortfall)
    for t in range(users + 1):
        b[at.shortfall + t] /= f.weight[at.target + t] + f.weight[at.positive + t]
    for t in range(users):
        b[at.shortfall + t] -= kappa * share[t] * b[at.rho + t]
        b[at.shortfall + users] -= kappa * share[users] * b[at.rho + t]


# The iteration


@compiler.kernel
def _is_equality(program: Program, at: Layout, i: int) -> bool:
    return program.variables.cover_is_exact and at.cover <= i < at.sinr


@compiler.kernel
def _first_iterate(program: Program, at: Layout, f: Factors, y: Floats, v: Floats, u: Floats, g: Floats) -> None:
    """Start with y near the guess but inside its bounds, positive slacks, and multipliers near the expected price."""
    rates, users = program.rates, len(f.rho_pivot)
    for j in range(at.s):
        y[j] = FIRST_SLACK + (1 - 3 * FIRST_SLACK) * program.variables.guess[j]
        if program.aps.switch_of[j] >= 0:
            y[at.s + program.aps.switch_of[j]] = max(y[at.s + program.aps.switch_of[j]], y[j] + FIRST_SLACK)
    _constraints(program, at, y, f.slope, f.psi_slope, g)
    for t in range(users):
        y[at.rho + t] = 4 * (1 - max(g[at.sinr + t] + 0.9, 0.3) ** -0.25)
    _constraints(program, at, y, f.slope, f.psi_slope, g)
    product = 0.3 * program.expected_price
    for i in range(at.positive):
        v[i] = 0.0 if _is_equality(program, at, i) else max(g[i], FIRST_SLACK)
        u[i] = 0.0 if _is_equality(program, at, i) else product / v[i]
    if rates.sum_target > 0:
        u[at.target + users] = min(program.expected_price, 0.5 * rates.sum_penalty)
        v[at.target + users] = max(g[at.target + users], product / u[at.target + users])
    for t in range(users + 1):
        penalty = rates.user_penalty if t < users else rates.sum_penalty
        u[at.positive + t] = max(penalty - u[at.target + t], 0.1 * penalty)
        y[at.shortfall + t] = product / u[at.positive + t]
        v[at.positive + t] = y[at.shortfall + t]


@compiler.kernel
def _longest_step(at: Layout, y: Floats, v: Floats, u: Floats, dy: Floats, dv: Floats, du: Floats) -> float:
    """Return the longest step that keeps slacks and multipliers positive, and ψ's expansion accurate at each ρ."""
    inverse = 0.99
    for i in range(at.constraints):
        if v[i] > 0:
            inverse = max(inverse, max(-dv[i] / v[i], -du[i] / u[i]))
    for i in range(at.rho, at.shortfall):
        inverse = max(inverse, abs(dy[i]) / (1 - y[i] / 4))
    return 0.99 / inverse


@compiler.kernel
def _predict_and_correct(
    program: Program, at: Layout, f: Factors, iterate: Floats, change: Floats, scale: float
) -> None:
    """Do one iteration in place: predict a step towards the optimum, then correct it for centring and curvature."""
    y, v, u, g, dy, dv, du = iterate[0], iterate[1], iterate[2], iterate[3], change[0], change[1], change[2]
    aim, dg = f.spare[3], f.spare[4]  # aim is the slack that each constraint should have at its multiplier
    aim.fill(0.0)
    is_corrected = False
    while True:  # twice; written out, Newton's step would be compiled twice too
        for i in range(at.constraints):
            du[i] = u[i] + f.weight[i] * (aim[i] - g[i])
        _descent(program, at, y, f.slope, f.psi_slope, du, dy)
        _solve_newton(program, at, f, dy)
        _jacobian_times(program, at, f.slope, f.psi_slope, dy, dg)
        for i in range(at.constraints):
            du[i] = f.weight[i] * (aim[i] - g[i] - dg[i])
            dv[i] = aim[i] - v[i] - v[i] / u[i] * du[i] if v[i] > 0 else 0.0
        step = _longest_step(at, y, v, u, dy, dv, du)
        if is_corrected:
            break

        gap, predicted_gap, is_corrected = _dot(u, v, at.constraints), 0.0, True
        for i in range(at.constraints):
            predicted_gap += (u[i] + step * du[i]) * (v[i] + step * dv[i])
        product = max(gap * (predicted_gap / gap) ** 3.0, 0.1 * program.rates.gap_tolerance * scale) / at.constraints
        for i in range(at.constraints):
            if v[i] > 0:
                aim[i] = (product - step * du[i] * dv[i]) / u[i]  # the factor step keeps it from stalling near a target
        for t in range(len(f.rho_pivot)):
            bend = 0.625 * f.psi_slope[t] / (1 - y[at.rho + t] / 4) * dy[at.rho + t] * dy[at.rho + t]  # ½ ψ″ Δρ²
            g[at.sinr + t] -= step * (bend + _quadratic_part(program, t, dy, f.spare[0]))
    _add_scaled(y, step, dy, at.unknowns)
    _add_scaled(v, step, dv, at.constraints)
    _add_scaled(u, step, du, at.constraints)


@compiler.kernel
def _errors(
    program: Program, at: Layout, f: Factors, y: Floats, v: Floats, u: Floats, g: Floats
) -> tuple[float, float]:
    """Return how far the constraints are broken, and a bound on how far the objective is from its least value."""
    broken, excess = 0.0, 0.0
    for i in range(at.constraints):
        broken = max(broken, -g[i] if v[i] > 0 else abs(g[i]))
        excess += abs(u[i] * g[i])
    residual = f.spare[0]
    _descent(program, at, y, f.slope, f.psi_slope, u, residual)
    return broken, excess + 1e-3 * np.sqrt(_dot(residual, residual, at.unknowns))


@compiler.entry
def minimize(program: Program) -> Result:
    """Solve a program. The caller must check ``converged``."""
    at, (users, width) = _layout(program), program.quadratics.linear.shape
    blocks, border = len(program.variables.block_start) - 1, program.aps.switches + len(program.aps.most_load)
    f = Factors(
        *(np.zeros(at.constraints), np.zeros((users, width)), np.zeros(users), np.zeros(users)),
        *(np.zeros((blocks, width, width)), np.zeros((border, border)), np.zeros(at.unknowns)),
        *(np.zeros((2, width, width)), np.zeros((5, at.constraints))),
    )
    iterate, change = np.zeros((4, at.constraints)), np.zeros((3, at.constraints))
    y, v, u, g = iterate[0], iterate[1], iterate[2], iterate[3]
    _first_iterate(program, at, f, y, v, u, g)
    for iteration in range(MAX_ITERATIONS):  # noqa: B007
        _constraints(program, at, y, f.slope, f.psi_slope, g)
        scale = 1.0 + program.rates.sum_bonus  # the objective's size, which a penalty in force raises a thousandfold
        for i in range(at.target, at.positive):
            scale += 0.3 * u[i]
        tolerance = program.rates.gap_tolerance * (
            scale + 10 * (program.rates.sum_bonus + u[at.target + users] * y[at.shortfall + users])
        )
        broken, excess = _errors(program, at, f, y, v, u, g)
        converged = broken < 1e-7 and excess < tolerance
        if converged or not np.isfinite(excess):
            break
        for i in range(at.constraints):
            f.weight[i] = 1 / (1 / (MOST_WEIGHT * scale) + (v[i] / u[i] if v[i] > 0 else 0.0))
        _factor(program, at, y, u, f, scale)
        _predict_and_correct(program, at, f, iterate, change, scale)
    sum_se = g[at.target + users] - y[at.shortfall + users] + program.rates.sum_target
    return Result(converged, y[: at.s], u[at.sinr : at.target], u[at.cover : at.sinr], sum_se, tolerance, iteration)

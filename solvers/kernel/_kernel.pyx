"""The compiled proposer: Lawson and Hanson's method on one small problem, then refinement.

The engine hands `PROPOSER` to the compiled judge. Nothing here is proved.
"""

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY, copysign, fabs, sqrt
from libc.string cimport memcpy, memmove, memset

from packed cimport *

include "factor.pxi"
include "multipliers.pxi"

cdef double FAINT = 2.0**-46  # some dozens of the rounding errors in a plain slack
cdef int MOST_AT_ONCE = 6  # variables that are freed before the signs are looked at


cdef inline void hold(Work *work, Py_ssize_t place, double value) noexcept nogil:
    """Take a variable out of the face, at this value."""
    cdef Py_ssize_t j = work.face[place]
    cdef Trial *trial = work.trial
    trial.high[j], trial.low[j] = value, 0
    work.rising[j], work.falling[j] = value < trial.upper[j], value > trial.lower[j]
    shrink(work, place)


cdef inline int descend(Work *work) noexcept nogil:
    """Move to the optimum of the face, and hold each variable that reaches a bound on the way.

    Returns the number that were held before any move.
    """
    cdef Trial *trial = work.trial
    cdef double *x = trial.high
    cdef double length, bound, limit = 0, step
    cdef Py_ssize_t i, j, blocking, m = work.A.m
    cdef int unmoved = 0
    while True:
        trial.steps += 1
        find_soft_shifts(work)
        solve_backward(work)
        length, blocking = 1, -1
        for i in range(work.size):
            j, step = work.face[i], work.step[i]
            if trial.lower[j] < x[j] + step < trial.upper[j]:
                continue
            bound = trial.lower[j] if x[j] + step <= trial.lower[j] else trial.upper[j]
            if blocking < 0 or fabs(bound - x[j]) <= length * fabs(step):
                length, blocking, limit = (bound - x[j]) / step if step else 0, i, bound
        if length > 0:
            for i in range(work.size):
                x[work.face[i]] += length * work.step[i]
                row(work, i)[m] -= length * shifted_target(work, i)
        else:
            unmoved += 1
        if blocking < 0:
            return unmoved
        hold(work, blocking, limit)


cdef inline Py_ssize_t most_promising(Work *work, double noise) noexcept nogil:
    """The variable that would bring Ax nearest to z, or -1 if none has a slack above the noise."""
    cdef Matrix *A = work.A
    cdef Py_ssize_t i
    find_soft_shifts(work)
    for i in range(A.equalities):
        noise += 8 * UNIT * fabs(work.shifts[i])
    return best_gain(
        slacks_with(work, work.shifts), work.rising, work.falling, work.lengths,
        work.classic_divisors if work.trial.classic else work.lengths,
        noise, shortest_square(work), A.width,
    )


cdef inline bint find_face(Work *work) noexcept nogil:
    cdef Trial *trial = work.trial
    cdef Py_ssize_t j, newest = 0, m = work.A.m
    cdef int added, allowed = 1 if trial.classic else 2
    cdef double noise
    if trial.start:
        for j in range(m):
            if trial.start[j] and work.size < work.rank and work.lengths[j] > shortest_square(work):
                grow(work, j)
        descend(work)
    while trial.steps < 10 * m + 50:
        added, noise = 0, slack_noise(work)
        while added < allowed and work.size < work.rank:
            j = most_promising(work, noise)
            if j < 0:
                break
            grow(work, j)
            added, newest = added + 1, j
        if added == 0:
            return True
        j = work.size
        if descend(work) >= added:  # no gain: for one variable alone, only rounding can cause that
            if added == 1:
                work.rising[newest] = work.falling[newest] = 0
            allowed = 1
        elif not trial.classic:
            allowed = min(2 * allowed, MOST_AT_ONCE) if work.size == j else max(allowed // 2, 2)
    return False


cdef inline double add_to_pair(double high, double *low, double step) noexcept nogil:
    cdef double rest
    high = two_sum(high, step, &rest)
    return two_sum(high, rest + low[0], low)


cdef inline bint slacks_by_residual(Work *work, bint of_all) noexcept nogil:
    """Put the face's precise slacks in `step`, and those `of_all` the variables in `spare`.

    It also sets the `gaps`. False gives up.
    """
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef double P
    cdef Py_ssize_t i, j
    if precise_residual(A, trial, work.r_high, work.r_low) == INFINITY:
        return False
    for i in range(A.equalities):
        j = own_rows(A) + i
        work.gaps[i] = work.r_high[j]
        work.r_high[j], work.r_low[j] = trial.multiplier_high[i], trial.multiplier_low[i]
    P = 4 * power_above(norm_up(work.r_high, A.height))
    for i in range(work.size):
        work.step[i] = precise_slack(A, work.face[i], work.r_high, work.r_low, P)
    for j in range(A.m if of_all else 0):
        work.spare[j] = precise_slack(A, j, work.r_high, work.r_low, P)
    return True


cdef inline bint slacks_by_gram(Work *work) noexcept nogil:
    """The same, as Aᵀz − AᵀAx in pairs, with no pass over A."""
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef double *sums = work.spare
    cdef double *rests = work.slack
    cdef double P, rest, gap, size = 1
    cdef Py_ssize_t i, j, width = A.width
    for j in range(A.m):
        size += fabs(trial.high[j])
    for i in range(A.equalities):
        size += fabs(trial.multiplier_high[i])
    if not size < 2.0**60:
        return False
    P = 4 * power_above(size)
    start_sums(sums, rests, work.products, P, width)
    add_multiple(rests, work.product_rests, 1, 0, width)
    for j in range(A.m):
        if trial.high[j]:
            add_to_sums(sums, rests, gram_row(A, j), -trial.high[j], -trial.low[j], 0, width)
            add_multiple(rests, A.gram_rests + j * width, -trial.high[j], 0, width)
    for i in range(A.equalities):
        gap = trial.z[own_rows(A) + i] - pair_dot(equality(A, i), trial.high, P, 0, width, &rest)
        gap -= rest
        for j in range(A.m):
            gap -= equality(A, i)[j] * trial.low[j]
        work.gaps[i], rest = gap, trial.multiplier_low[i] - gap
        add_to_sums(sums, rests, equality(A, i), trial.multiplier_high[i], rest, 0, width)
    finish_sums(sums, rests, P, width)
    for i in range(work.size):
        work.step[i] = sums[work.face[i]]
    return True


cdef inline bint precise_slacks(Work *work, bint of_all) noexcept nogil:
    if work.A.has_gram_rests and not work.trial.careful:
        return slacks_by_gram(work)
    return slacks_by_residual(work, of_all)


cdef inline bint refine(Work *work) noexcept nogil:
    """Correct x as pairs of doubles, by precise slacks, until a further step would be lost."""
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef double *x = trial.high
    cdef double moved, largest, tie
    cdef Py_ssize_t i, j, size
    for _ in range(8):
        if work.size == 0:
            break
        if not precise_slacks(work, False):
            return False
        solve_forward(work)
        find_shifts(work, 0)
        for i in range(A.equalities):
            trial.multiplier_high[i] = add_to_pair(
                trial.multiplier_high[i], &trial.multiplier_low[i], work.shifts[i] - work.gaps[i]
            )
        solve_backward(work)
        moved = largest = 0
        for i in range(work.size):
            j = work.face[i]
            x[j] = add_to_pair(x[j], &trial.low[j], work.step[i])
            moved, largest = max(moved, fabs(work.step[i])), max(largest, fabs(x[j]))
        size, tie = work.size, moved * 2.0**-20 + 2.0**-95
        for i in range(size - 1, -1, -1):
            j = work.face[i]
            if x[j] - trial.lower[j] <= tie:
                hold(work, i, trial.lower[j])
            elif trial.upper[j] - x[j] <= tie:
                hold(work, i, trial.upper[j])
        # The next step would be smaller by as much again.
        if work.size == size and moved <= 2.0**-30 * largest:
            break
    return True


cdef inline bint has_faint_slack(Work *work) noexcept nogil:
    """Whether rounding may hide the sign of a held variable's slack, as for data without noise."""
    cdef Py_ssize_t j, count = 0
    cdef double *slack = slacks_with(work, work.trial.multiplier_high)
    cdef double shortest = shortest_square(work)
    if work.size == work.rank:  # no column is left outside the span of the face
        return False
    for j in range(work.A.m):  # without branches, which would follow the face
        count += (
            (fabs(slack[j]) < FAINT)
            & (work.lengths[j] > shortest)
            & (work.rising[j] + work.falling[j] > 0)
        )
    return count > 0


cdef inline bint begin_correction(Work *work) noexcept nogil:
    """Pose the problem of a correction to the refined x, from its precise slacks, with the same factor.

    That problem is as small as the residual's part in the span of A, and so are its errors.
    """
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef Trial *correction = &work.correction
    cdef Py_ssize_t i, j
    if not precise_slacks(work, True):
        return False
    memset(work.slack, 0, 8 * A.width)
    memcpy(work.slack, work.spare, 8 * A.m)
    solve_forward(work)
    for i in range(work.size):
        add_multiple(work.slack, row(work, i), -row(work, i)[A.m], 0, A.width)
    memset(correction.high, 0, 8 * A.width)
    for j in range(A.m):
        correction.lower[j] = (trial.lower[j] - trial.high[j]) - trial.low[j]
        correction.upper[j] = (trial.upper[j] - trial.high[j]) - trial.low[j]
    correction.z = work.r_high  # only the right sides of the equalities are read
    memcpy(correction.z + own_rows(A), work.gaps, 8 * A.equalities)
    correction.start, correction.careful, correction.classic, correction.steps = NULL, False, False, 0
    work.trial = correction
    descend(work)
    return True


cdef inline void end_correction(Work *work, Trial *trial) noexcept nogil:
    cdef Trial *correction = &work.correction
    cdef Py_ssize_t j
    work.trial = trial
    for j in range(work.A.m):
        if correction.high[j] <= correction.lower[j]:
            trial.high[j], trial.low[j] = trial.lower[j], 0
        elif correction.high[j] >= correction.upper[j]:
            trial.high[j], trial.low[j] = trial.upper[j], 0
        else:
            trial.high[j] = add_to_pair(trial.high[j], &trial.low[j], correction.high[j])


cdef inline bint solve(Work *work) noexcept nogil:
    """Find the face and refine x. If a slack is faint, do so once more for a correction."""
    cdef Trial *trial = work.trial
    cdef bint found, is_faint, may_correct = trial.exacting and not trial.careful
    cdef Py_ssize_t i, size
    begin(work)
    while True:
        found = find_face(work)
        if work.trial == trial:
            find_soft_shifts(work)
            for i in range(work.A.equalities):
                trial.multiplier_high[i], trial.multiplier_low[i] = work.shifts[i], 0
        else:
            end_correction(work, trial)
        size, is_faint = work.size, may_correct and has_faint_slack(work)
        if not (found and refine(work)):
            return False
        # A variable that refinement has held has a faint slack too.
        if not (may_correct and (is_faint or work.size < size)):
            return True
        if not begin_correction(work):
            return False
        may_correct = False


cdef inline bint spans_all(Work *work) noexcept nogil:
    """Whether every column lies in the span of the face, as the careful way would count it.

    The Gram matrix cannot show that. One mixture of the columns, with unrelated weights, does.
    """
    cdef Matrix *A = work.A
    cdef double *rest = work.r_high
    cdef Py_ssize_t i, j
    if work.trial.careful or A.equalities or not 0 < work.size < work.rank:
        return False
    for j in range(A.m):
        if work.lengths[j] > 1e-8:
            return False
    memset(rest, 0, 8 * A.height)
    for j in range(A.m):
        add_multiple(rest, column(A, j), 1 + (j * j * 7919 % 1009) / 1009.0, A.first[j], A.last[j])
    for _ in range(2):
        for i in range(work.size):
            work.step[i] = column_dot(A, work.face[i], rest)
        solve_forward(work)
        solve_backward(work)
        for i in range(work.size):
            j = work.face[i]
            add_multiple(rest, column(A, j), -work.step[i], A.first[j], A.last[j])
    return dot(rest, rest, 0, A.height) <= 1e-24


cdef void kernel_body "kernel_body"(void *job) noexcept nogil:
    cdef Work *work = <Work *> job
    work.found = solve(work)
    work.trial.spans_all = work.found and spans_all(work)


cdef int propose(void *job, Trial *trial) noexcept nogil:
    cdef Work *work = <Work *> job
    work.trial = trial
    run_kernel(work, work.A.wide)
    return work.found


cdef Proposer proposer = Proposer(open_work, propose)
PROPOSER = PyCapsule_New(&proposer, b"simcone.Proposer", NULL)

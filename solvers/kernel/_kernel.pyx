"""The compiled proposer: Lawson and Hanson's method on one small problem, then refinement.

The engine hands `PROPOSER` to the compiled judge. Nothing here is proved.
"""

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY, copysign, fabs, sqrt
from libc.string cimport memcpy, memmove, memset

from packed cimport *

include "factor.pxi"

# An equality is met up to this times its multiplier, so that any face will do as a start.
cdef double SOFTNESS = 2.0**-36
cdef int MOST_AT_ONCE = 6  # variables that are freed before the signs are looked at


cdef inline void hold(Work *work, Py_ssize_t place, double value) noexcept nogil:
    """Take a variable out of the face, at this value."""
    cdef Py_ssize_t j = work.face[place]
    cdef Trial *trial = work.trial
    trial.high[j], trial.low[j] = value, 0
    work.rising[j], work.falling[j] = value < trial.upper[j], value > trial.lower[j]
    shrink(work, place)


cdef inline double multiplier(Work *work, double gap, double softness) noexcept nogil:
    """The multiple of the last unit vector which, added to z, closes the gap in the equality."""
    cdef Py_ssize_t i, m = work.A.m
    cdef double pull, reach = softness
    for i in range(work.size):
        pull = row(work, i)[m + 1]
        gap -= pull * row(work, i)[m]
        reach += pull * pull
    return gap / reach if reach > 0 else 0


cdef inline double soft_multiplier(Work *work) noexcept nogil:
    cdef Matrix *A = work.A
    if not A.has_equality:
        return 0
    cdef double gap = work.trial.z[A.n - 1] - dot(A.last_row, work.trial.high, 0, A.width)
    return multiplier(work, gap, SOFTNESS)


cdef inline int descend(Work *work) noexcept nogil:
    """Move to the optimum of the face, and hold each variable that reaches a bound on the way.

    Returns the number that were held before any move.
    """
    cdef Trial *trial = work.trial
    cdef double *x = trial.high
    cdef double shift, length, bound, limit = 0, step
    cdef Py_ssize_t i, j, blocking, m = work.A.m
    cdef int unmoved = 0
    while True:
        trial.steps += 1
        shift = soft_multiplier(work)
        solve_backward(work, shift)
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
                row(work, i)[m] -= length * (row(work, i)[m] + shift * row(work, i)[m + 1])
        else:
            unmoved += 1
        if blocking < 0:
            return unmoved
        hold(work, blocking, limit)


cdef inline Py_ssize_t most_promising(Work *work, double noise) noexcept nogil:
    """The variable that would bring Ax nearest to z, or -1 if none has a slack above the noise."""
    cdef Matrix *A = work.A
    cdef double *slack = work.slack
    cdef double shift = soft_multiplier(work)
    if shift:
        slack = work.spare
        combine(slack, work.slack, &work.pull, &shift, 1, A.width)
        noise += 8 * UNIT * fabs(shift)
    return best_gain(
        slack, work.rising, work.falling, work.lengths,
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


cdef inline double slacks_by_residual(Work *work) noexcept nogil:
    """Put the face's precise slacks in `step`. Returns the gap in the equality, or inf to give up."""
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef double P, gap = 0
    cdef Py_ssize_t i, j, last = A.n - 1
    if precise_residual(A, trial, work.r_high, work.r_low) == INFINITY:
        return INFINITY
    if A.has_equality:
        gap = work.r_high[last]
        work.r_high[last], work.r_low[last] = trial.multiplier_high, trial.multiplier_low
    P = 4 * power_above(norm_up(work.r_high, A.height))
    for i in range(work.size):
        j = work.face[i]
        work.step[i] = precise_dot(column(A, j), work.r_high, work.r_low, P, A.first[j], A.last[j])
    return gap


cdef inline double slacks_by_gram(Work *work) noexcept nogil:
    """The same, as Aᵀz − AᵀAx in pairs, with no pass over A."""
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef double *sums = work.spare
    cdef double *rests = work.slack
    cdef double P, rest, gap = 0, size = 1 + fabs(trial.multiplier_high)
    cdef Py_ssize_t i, j, width = A.width
    for j in range(A.m):
        size += fabs(trial.high[j])
    if not size < 2.0**60:
        return INFINITY
    P = 4 * power_above(size)
    start_sums(sums, rests, work.products, P, width)
    add_multiple(rests, work.product_rests, 1, 0, width)
    for j in range(A.m):
        if trial.high[j]:
            add_to_sums(sums, rests, gram_row(A, j), -trial.high[j], -trial.low[j], 0, width)
            add_multiple(rests, A.gram_rests + j * width, -trial.high[j], 0, width)
    if A.has_equality:
        gap = trial.z[A.n - 1] - pair_dot(A.last_row, trial.high, P, 0, width, &rest)
        gap -= rest
        for j in range(A.m):
            gap -= A.last_row[j] * trial.low[j]
        rest = trial.multiplier_low - gap
        add_to_sums(sums, rests, A.last_row, trial.multiplier_high, rest, 0, width)
    finish_sums(sums, rests, P, width)
    for i in range(work.size):
        work.step[i] = sums[work.face[i]]
    return gap


cdef inline bint refine(Work *work) noexcept nogil:
    """Correct x as pairs of doubles, by precise slacks, until a further step would be lost."""
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef double *x = trial.high
    cdef double gap, shift = 0, moved, largest, tie
    cdef Py_ssize_t i, j, size
    trial.multiplier_high, trial.multiplier_low = soft_multiplier(work), 0
    for _ in range(8):
        if work.size == 0:
            break
        if A.has_gram_rests and not trial.careful:
            gap = slacks_by_gram(work)
        else:
            gap = slacks_by_residual(work)
        if not fabs(gap) < INFINITY:
            return False
        solve_forward(work)
        if A.has_equality:
            shift = multiplier(work, gap, 0)
            trial.multiplier_high = add_to_pair(
                trial.multiplier_high, &trial.multiplier_low, shift - gap
            )
        solve_backward(work, shift)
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


cdef inline bint spans_all(Work *work) noexcept nogil:
    """Whether every column lies in the span of the face, as the careful way would count it.

    The Gram matrix cannot show that. One mixture of the columns, with unrelated weights, does.
    """
    cdef Matrix *A = work.A
    cdef double *rest = work.r_high
    cdef Py_ssize_t i, j
    if work.trial.careful or not 0 < work.size < work.rank:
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
        solve_backward(work, 0)
        for i in range(work.size):
            j = work.face[i]
            add_multiple(rest, column(A, j), -work.step[i], A.first[j], A.last[j])
    return dot(rest, rest, 0, A.height) <= 1e-24


cdef void kernel_body "kernel_body"(void *job) noexcept nogil:
    cdef Work *work = <Work *> job
    begin(work)
    work.found = find_face(work) and refine(work)
    work.trial.spans_all = work.found and spans_all(work)


cdef int propose(void *job, Trial *trial) noexcept nogil:
    cdef Work *work = <Work *> job
    work.trial = trial
    run_kernel(work, work.A.wide)
    return work.found


cdef Proposer proposer = Proposer(open_work, propose)
PROPOSER = PyCapsule_New(&proposer, b"simcone.Proposer", NULL)

# The doubles nearest to the exact solution; see "Nearest doubles" in docs/proofs.md.


cdef inline bint is_nearest(double high, double low, double radius) noexcept nogil:
    """Whether all within `radius` of high + low rounds to `high`. False if that is 0.

    Half the gap to either neighbour is at least u times the largest power of two below |high|.
    """
    cdef double size = fabs(high)
    return size > 2.0**-300 and up(radius) < UNIT * power_above(size * (1 - UNIT)) / 2 - fabs(low)


cdef inline void mark_reached_rows(Case *case) noexcept nogil:
    """Use `covered` for the rows in which a column with a nonzero coefficient has an entry."""
    cdef Matrix *A = case.A
    cdef Py_ssize_t i, j
    memset(case.covered, 0, A.n)
    for j in range(A.m):
        if case.trial.high[j]:
            for i in range(A.first[j], min(A.last[j], A.n)):
                case.covered[i] |= column(A, j)[i] != 0


cdef inline bint rounds_point(Case *case, double *point) noexcept nogil:
    """Sets `point` to the doubles nearest to Ax*, if they are decided."""
    cdef Trial *trial = &case.trial
    cdef Py_ssize_t i
    cdef double high, low
    mark_reached_rows(case)
    for i in range(own_rows(case.A)):
        point[i] = 0
        if not case.covered[i]:
            continue
        high = two_sum(trial.z[i], -case.r_high[i], &low)
        low += (trial.z_low[i] if trial.z_low else 0) - case.r_low[i]
        point[i] = two_sum(high, low, &low)
        if not is_nearest(point[i], low, case.radius + case.error):
            return False
    return True


cdef inline bint rounds_solution(Audit *audit, Case *case, double *point) noexcept nogil:
    """Whether x* is unique, and the high parts of x and `point` are nearest to x* and Ax*."""
    cdef Trial *trial = &case.trial
    cdef Py_ssize_t j
    if not (bound_sharply(audit, case, False) and audit.is_unique):
        return False
    for j in range(case.A.m):
        if audit.places[j] == IDLE:
            continue
        if audit.places[j] != OFF_BOUNDS or not is_nearest(trial.high[j], trial.low[j], audit.x_radius):
            return False
    return rounds_point(case, point)

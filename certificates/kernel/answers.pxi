# What the judge hands back for a proposal that keeps an arithmetic's promise.

cdef double TARGET = 4e-13  # as in engine/arithmetics/verified.py
cdef double BACKWARD_TARGET = 5e-13  # as in engine/arithmetics/stable.py
cdef double SHORTEST = 0.499  # of a scaled column that is not zero, and of z on a cone


cpdef enum Fact:
    # The rows of a table of facts.
    BOUND  # on the error of the point, or the backward error; inf if the point was declined
    # (for ROUNDED it is 1, or 0 if z is 0)
    DISTANCE  # the norm of z − Ax
    LARGEST_TERM  # the largest scaled coefficient, which shows cancellation
    STEPS
    FACTS  # after which comes a row for the multiplier of each lifted equality


cdef inline double find_point(Case *case, double *point) noexcept nogil:
    """z − r, rounded, in the rows that are no equality. Returns its norm, as computed."""
    cdef Py_ssize_t i
    cdef double *z_low = case.trial.z_low
    if z_low:
        for i in range(case.A.height):
            point[i] = (case.trial.z[i] - case.r_high[i]) + (z_low[i] - case.r_low[i])
    else:
        for i in range(case.A.height):
            point[i] = (case.trial.z[i] - case.r_high[i]) - case.r_low[i]
    for i in range(own_rows(case.A), case.A.n):
        point[i] = 0
    return sqrt(dot(point, point, 0, case.A.height))


cdef inline double own_norm(Matrix *A, double *vector) noexcept nogil:
    """As computed, without the rows of the equalities."""
    cdef double square
    cdef double kept[MOST_EQUALITIES]
    cdef double *last = vector + own_rows(A)
    cdef Py_ssize_t i
    for i in range(A.equalities):
        kept[i], last[i] = last[i], 0
    square = dot(vector, vector, 0, A.height)
    for i in range(A.equalities):
        last[i] = kept[i]
    return sqrt(square)


cdef inline double verified_bound(Case *case, double *point, bint polar) noexcept nogil:
    """A bound on the error of `point`, or of r if `polar`. inf unless it keeps the promise."""
    cdef double length = find_point(case, point)
    cdef double enough = TARGET * max(length, own_norm(case.A, case.trial.z))
    if length:  # accurate coefficients need a radius that is small beside Ax itself
        enough = min(enough, 8 * TARGET * length)
    if not enough > 2.0**-300:
        return INFINITY
    if case.radius > enough:
        find_slacks(case)
        bound_by_residual(case, enough / 64)
    if not case.radius <= enough:
        return INFINITY
    # Rounding z − r moves it by at most 3u‖point‖, and by terms in u² that `error` covers.
    return up(case.radius + case.error + 3 * UNIT * (case.r_norm if polar else length))


cdef inline double backward_bound(Case *case, double *point) noexcept nogil:
    """The backward error of the high parts of x on a cone, as in certificates/bounds/backward.py.

    The factors d absorb the low parts. `point` and r become those of the high parts alone. inf if
    the promise is not kept, a slack could still improve the fit, or r has too few good digits.
    """
    cdef Matrix *A = case.A
    cdef Trial *trial = &case.trial
    cdef Py_ssize_t j
    cdef double length = sqrt(dot(case.r_high, case.r_high, 0, A.height)) * (1 - 2.0**-20)
    cdef double tilt, steepest = 0, pull = 0, size = 0, gain = 0
    cdef double bound = max(UNIT, (case.error + case.r_norm) / SHORTEST)
    for j in range(A.m):
        size += trial.high[j]
    if length > 8 * UNIT:
        find_slacks(case)
        for j in range(A.m):
            tilt = wrong_part(case, j) / length
            steepest, pull = max(steepest, tilt), pull + trial.high[j] * tilt
            if trial.high[j] == 0 and not trial.spans_all:
                gain = max(gain, case.slack[j] - case.slack_error[j])
        bound = min(bound, max(UNIT + steepest / SHORTEST, (case.error + pull) / SHORTEST))
    if not bound <= BACKWARD_TARGET or gain > 2 * UNIT * length * (1 if size > 0.01 else size):
        return INFINITY
    for j in range(A.m):
        if trial.low[j]:
            add_multiple(case.r_low, column(A, j), trial.low[j], A.first[j], A.last[j])
    find_point(case, point)
    add_multiple(case.r_high, case.r_low, 1, 0, A.height)
    return up(bound) if own_norm(A, case.r_high) > 2.0**20 * case.error else INFINITY

# The multipliers that make the optimum of a face meet the equalities.

# An equality is met up to this times its multiplier, so that any face will do as a start.
cdef double SOFTNESS = 2.0**-36
cdef double DEPENDENT = 2.0**-44  # a pivot, over its diagonal entry, that is only rounding


cdef inline void find_shifts(Work *work, double softness) noexcept nogil:
    """The `shifts` which, added to the last rows of z, close the `gaps` in the equalities.

    With P and t from the table, they solve (softness·I + PᵀP)·shifts = gaps − Pᵀt. An equality
    that the face cannot move apart from the others gets 0.
    """
    cdef Py_ssize_t i, a, b, m = work.A.m, k = work.A.equalities
    cdef double reach[MOST_EQUALITIES][MOST_EQUALITIES]
    cdef double least[MOST_EQUALITIES]
    cdef double inverses[MOST_EQUALITIES]
    cdef double *shifts = work.shifts
    cdef double *P = work.table + m + 1
    cdef Py_ssize_t width = work.A.width
    cdef double total, factor
    for a in range(k):
        total = work.gaps[a]
        for i in range(work.size):
            total -= P[i * width + a] * row(work, i)[m]
        shifts[a] = total
        for b in range(a, k):
            total = softness if a == b else 0
            for i in range(work.size):
                total += P[i * width + a] * P[i * width + b]
            reach[a][b] = total
        least[a] = DEPENDENT * reach[a][a]
    for a in range(k):
        inverses[a] = 1 / reach[a][a] if reach[a][a] > least[a] else 0
        for i in range(a + 1, k):
            factor = reach[a][i] * inverses[a]
            shifts[i] -= factor * shifts[a]
            for b in range(i, k):
                reach[i][b] -= factor * reach[a][b]
    for a in range(k - 1, -1, -1):
        for b in range(a + 1, k):
            shifts[a] -= reach[a][b] * shifts[b]
        shifts[a] *= inverses[a]


cdef inline void find_soft_shifts(Work *work) noexcept nogil:
    cdef Matrix *A = work.A
    cdef Py_ssize_t i
    if not A.equalities:
        return
    for i in range(A.equalities):
        work.gaps[i] = work.trial.z[own_rows(A) + i] - dot(equality(A, i), work.trial.high, 0, A.width)
    find_shifts(work, SOFTNESS)


cdef inline double *slacks_with(Work *work, double *multipliers) noexcept nogil:
    """The slacks at the optimum of the face. They last until `spare` is used again."""
    if not work.A.equalities:
        return work.slack
    combine(work.spare, work.slack, work.pulls, multipliers, work.A.equalities, work.A.width)
    return work.spare

# The equalities Ex = f, which are the last rows of A; see "Equalities" in docs/proofs.md.

cdef struct Pivots:
    # A square block C of E. The caller gives each variable a weight: its claim to be a column of
    # C, or 0 if it may not be one.
    double *weights
    Py_ssize_t count
    int rows[MOST_EQUALITIES]
    int columns[MOST_EQUALITIES]
    double *table  # [E | I], as elimination leaves it


cdef inline Py_ssize_t pivot_stride(Matrix *A) noexcept nogil:
    return A.width + in_blocks(A.equalities)


cdef inline void lay_out_pivots(Pivots *pivots, Matrix *A, Arena *arena) noexcept nogil:
    pivots.weights = doubles(arena, A.m)
    pivots.table = doubles(arena, A.equalities * pivot_stride(A))


cdef inline void choose_pivots(Matrix *A, Pivots *pivots) noexcept nogil:
    """Gauss and Jordan's elimination, which only proposes C and its inverse."""
    cdef Py_ssize_t i, j, other, best, stride = pivot_stride(A)
    cdef double score, highest
    cdef double *entries
    cdef double *others
    memset(pivots.table, 0, 8 * A.equalities * stride)
    for i in range(A.equalities):
        memcpy(pivots.table + i * stride, equality(A, i), 8 * A.width)
        pivots.table[i * stride + A.width + i] = 1
    pivots.count = 0
    for i in range(A.equalities):
        entries, best, highest = pivots.table + i * stride, -1, 0
        for j in range(A.m):
            score = fabs(entries[j]) * pivots.weights[j]
            if score > highest:
                best, highest = j, score
        if best < 0:
            continue
        set_multiple(entries, entries, 1 / entries[best], stride)
        for other in range(A.equalities):
            others = pivots.table + other * stride
            if other != i:
                add_multiple(others, entries, -others[best], 0, stride)
        pivots.rows[pivots.count], pivots.columns[pivots.count] = i, best
        pivots.weights[best] = 0
        pivots.count += 1


cdef inline double inverse_norm(Matrix *A, Pivots *pivots) noexcept nogil:
    """Choose C, and bound ‖C⁻¹g‖₁ and ‖C⁻ᵀg‖₁ for all g with entries of at most 1. inf declines.

    For any X with α = ‖I − CX‖∞ < 1, we have C⁻¹ = X(CX)⁻¹ and ‖(CX)⁻¹‖∞ ≤ 1/(1 − α).
    """
    cdef Py_ssize_t i, j, c, stride = pivot_stride(A)
    cdef double entry, size, of_C, of_X, defect = 0, total = 0
    cdef double *X = pivots.table + A.width
    choose_pivots(A, pivots)
    for i in range(pivots.count):
        for j in range(pivots.count):
            entry = size = i == j
            for c in range(pivots.count):
                of_C = equality(A, pivots.rows[i])[pivots.columns[c]]
                of_X = X[pivots.rows[c] * stride + pivots.rows[j]]
                entry, size = entry - of_C * of_X, size + fabs(of_C * of_X)
            defect += fabs(entry) + gamma_of(pivots.count + 1) * size
            total += fabs(X[pivots.rows[i] * stride + pivots.rows[j]])
    return up(1.001 * total) if up(defect) <= 2.0**-11 and total < 2.0**300 else INFINITY


cdef inline double room(Trial *trial, Py_ssize_t j) noexcept nogil:
    """At most the distance of a coefficient from its bounds."""
    cdef double x = trial.high[j]
    return min(x - trial.lower[j], trial.upper[j] - x) / 2 - UNIT * fabs(x)


cdef inline double closing_move(
    Matrix *A, Pivots *pivots, Trial *trial, double *r_high, double error
) noexcept nogil:
    """A bound on Σ|dⱼ|, for a move d of the pivots after which x is exactly feasible. inf declines.

    The residual of x is within `error` of a pair with the high parts `r_high`.
    """
    cdef Py_ssize_t i, c, next_pivot = 0
    cdef double move, gap = 0, norm = inverse_norm(A, pivots)
    for i in range(A.equalities):
        if next_pivot < pivots.count and pivots.rows[next_pivot] == i:
            gap, next_pivot = max(gap, fabs(r_high[own_rows(A) + i])), next_pivot + 1
            continue
        # A row outside C must hold already, and d must leave it alone.
        for c in range(pivots.count):
            if equality(A, i)[pivots.columns[c]]:
                return INFINITY
        if not adds_up_exactly(A, trial, i):
            return INFINITY
    if pivots.count == 0:
        return 0
    move = up(norm * up(gap + error))
    for c in range(pivots.count):
        if not move < room(trial, pivots.columns[c]):
            return INFINITY
    return move


cdef inline bint adds_up_exactly(Matrix *A, Trial *trial, Py_ssize_t i) noexcept nogil:
    """Whether equality i holds, and no operation that shows this rounds."""
    cdef double term, rest, left = trial.z[own_rows(A) + i]
    cdef double *entries = equality(A, i)
    cdef Py_ssize_t j
    for j in range(A.m):
        if entries[j] and trial.high[j]:
            term = entries[j] * trial.high[j]
            left = two_sum(left, -term, &rest)
            if rest or trial.low[j] or fabs(term) < 2.0**-800:
                return False
            if fma(entries[j], trial.high[j], -term):
                return False
    return left == 0


cdef inline bint all_add_up_exactly(Matrix *A, Trial *trial) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(A.equalities):
        if not adds_up_exactly(A, trial, i):
            return False
    return True

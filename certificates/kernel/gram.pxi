# A bound from Aᵀz and AᵀA alone, before the point is formed; see "By the Gram matrix" in
# docs/proofs.md.


cdef inline bint suits_gram_bound(Case *case) noexcept nogil:
    cdef Matrix *A = case.A
    cdef bint in_doubles = not (A.lows or case.trial.z_low)
    return in_doubles and A.has_gram_rests and not A.equalities and case.shared_sigma > 0


cdef inline void find_products(Case *case) noexcept nogil:
    """Aᵀz as pairs, which the proposer may read too."""
    memset(case.products, 0, 16 * case.A.width)
    column_pair_dots(case.A, case.trial.z, case.products, case.products + case.A.width)
    case.trial.products = case.products


cdef inline double find_slacks_by_gram(Case *case, double P) noexcept nogil:
    """Aᵀz − AᵀAx. Returns the number of nonzero coefficients."""
    cdef Matrix *A = case.A
    cdef Trial *trial = &case.trial
    cdef Py_ssize_t j, width = A.width
    cdef double *sums = case.gram_sums
    cdef double *rests = sums + width
    cdef double *small = rests + width
    cdef double error, terms = 0
    start_sums(sums, rests, case.products, P, width)
    memcpy(small, case.products + width, 8 * width)
    for j in range(A.m):
        if trial.high[j]:
            add_to_sums(sums, rests, gram_row(A, j), -trial.high[j], -trial.low[j], 0, width)
            add_multiple(small, A.gram_rests + j * width, -trial.high[j], 0, width)
            terms += 1
    finish_sums(sums, rests, P, width)
    error = 4 * (A.height + terms + 6) * (A.height + terms + 6) * UNIT * UNIT * P
    for j in range(A.m):
        case.slack[j] = sums[j] + (rests[j] + small[j])
        case.slack_error[j] = up(error + UNIT * fabs(case.slack[j]))
    return terms


cdef inline double bound_by_gram(Case *case) noexcept nogil:
    """On the error of what `find_point` will give. inf unless that is nearly all its rounding."""
    cdef Matrix *A = case.A
    cdef Py_ssize_t j
    cdef double x, terms, radius, length, defect = 0, square = 0, doubt = 0
    cdef double P = residual_offset(A, &case.trial), gamma = gamma_of(3 * A.height + A.m + 4)
    if P == INFINITY or not find_states(case):
        return INFINITY
    terms = find_slacks_by_gram(case, P)
    for j in range(A.m):
        x = case.trial.high[j]
        defect += wrong_part(case, j) * wrong_part(case, j)
        square += x * (case.products[j] - case.slack[j])
        doubt += fabs(x) * (case.slack_error[j] + gamma * (1 + fabs(case.slack[j])))
    if not up(doubt) <= 2.0**-21 * square:
        return INFINITY
    length = up(sqrt(square))
    radius = up(up(sqrt(defect)) / case.shared_sigma + 3 * residual_error(A, &case.trial, terms, P))
    return up(radius + 3 * UNIT * length) if radius <= UNIT * length / 16 else INFINITY

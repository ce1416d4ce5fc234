# The bounds of certificates/bounds/floating.py, for one proposal; see docs/proofs.md.

cdef double AMPLE_ROOM = 2.0**-30  # for any move that mends a rounding error


cdef enum:
    CAN_FALL = 1
    CAN_RISE = 2
    INSIDE = CAN_FALL | CAN_RISE
    CHOSEN = 4
    SPANNED = 8


cdef struct Case:
    # What is known of the proposal in `trial`. A feasible x lies next to it, and `error` bounds
    # the distance of r from z − Ax. The multipliers of equalities stand in the last rows of r.
    Matrix *A
    Trial trial
    double shared_sigma  # for all the columns at once, or 0
    char *states
    int *chosen  # the face first: the nonzero columns whose coefficients are inside their bounds
    Py_ssize_t face_size, chosen_size
    double *r_high
    double *r_low
    double error, r_norm
    double *slack  # Aᵀr, up to `slack_error`
    double *slack_error
    double radius  # ‖Ax − P(z)‖ + error is at most this
    double sigma  # of the chosen columns, if the bound by residual holds; otherwise 0
    double *products  # Aᵀz, and after it the rests, for `bound_by_gram`
    double *gram_sums  # three rows of work space for it
    char *covered  # a mask of rows
    Scratch scratch
    Pivots pivots


cdef inline void lay_out_case(Case *case, Matrix *A, Arena *arena) noexcept nogil:
    cdef Trial *trial = &case.trial
    case.A = A
    trial.lower, trial.upper = doubles(arena, A.m), doubles(arena, A.m)
    trial.high, trial.low = doubles(arena, A.width), doubles(arena, A.width)
    case.states, case.covered = <char *> carve(arena, A.m), <char *> carve(arena, A.n)
    case.chosen = <int *> carve(arena, A.m * sizeof(int))
    case.r_high, case.r_low = doubles(arena, A.height), doubles(arena, A.height)
    case.slack, case.slack_error = doubles(arena, A.m), doubles(arena, A.m)
    case.products, case.gram_sums = doubles(arena, 2 * A.width), doubles(arena, 3 * A.width)
    trial.products = NULL
    lay_out_scratch(&case.scratch, A, arena)
    lay_out_pivots(&case.pivots, A, arena)


cdef inline bint find_states(Case *case) noexcept nogil:
    """And the face. False if x is not proved to lie within its bounds."""
    cdef Matrix *A = case.A
    cdef Trial *trial = &case.trial
    cdef Py_ssize_t j, k = 0
    cdef double x, low
    cdef bint falls, rises, valid = True
    for j in range(A.m):
        x, low = trial.high[j], trial.low[j]
        falls, rises = x > trial.lower[j], x < trial.upper[j]
        # A low part reaches no further than the next double, so not past a bound.
        valid &= (x >= trial.lower[j]) & (x <= trial.upper[j])
        valid &= fabs(low) <= UNIT * fabs(x) * (falls & rises)
        valid &= (x == 0) | (fabs(x) > 2.0**-300)
        case.states[j], case.chosen[k] = falls * CAN_FALL | rises * CAN_RISE, j
        k += falls & rises & (A.squares[j] > 0)
    if valid:
        case.face_size, case.sigma = k, 0
    return valid


cdef inline bint find_residual(Case *case) noexcept nogil:
    """Sets the states, r, and the radius by distance. False if x is not proved feasible."""
    cdef Matrix *A = case.A
    if not find_states(case):
        return False
    case.error = precise_residual(A, &case.trial, case.r_high, case.r_low)
    if case.error == INFINITY or (A.equalities and not meets_equalities(case)):
        return False
    case.r_norm = norm_up(case.r_high, A.height)
    case.radius = up(case.r_norm + 2 * case.error)
    return True


cdef inline bint meets_equalities(Case *case) noexcept nogil:
    """Whether x does so exactly, or after a move of a few coefficients that `error` then covers.

    The multipliers then take the last rows of r.
    """
    cdef Matrix *A = case.A
    cdef Trial *trial = &case.trial
    cdef Py_ssize_t i, j
    cdef double move, high, low
    memset(case.pivots.weights, 0, 8 * A.m)
    for i in range(case.face_size):
        j = case.chosen[i]
        case.pivots.weights[j] = min(room(trial, j), AMPLE_ROOM)
    move = closing_move(A, &case.pivots, trial, case.r_high, case.error)
    if move < INFINITY:
        case.error = up(case.error + move)
    elif not all_add_up_exactly(A, trial):
        return False
    for i in range(A.equalities):
        high, low = trial.multiplier_high[i], trial.multiplier_low[i]
        if not (fabs(high) < 2.0**60 and fabs(low) <= UNIT * fabs(high)):
            return False
        case.r_high[own_rows(A) + i], case.r_low[own_rows(A) + i] = high, low
    return True


cdef inline bint is_idle(Case *case, Py_ssize_t j, double reach) noexcept nogil:
    """Whether the slack holds its variable at a bound, even if it moves by `reach`."""
    cdef double slack = case.slack[j], margin = up(case.slack_error[j] + reach)
    cdef char state = case.states[j]
    return ((state & CAN_RISE == 0) | (-slack > margin)) & ((state & CAN_FALL == 0) | (slack > margin))


cdef inline double wrong_part(Case *case, Py_ssize_t j) noexcept nogil:
    """At least the part of a slack that points where its coefficient can move."""
    cdef double slack = case.slack[j], worst = 0
    if case.states[j] & CAN_RISE:
        worst = max(worst, slack + case.slack_error[j])
    if case.states[j] & CAN_FALL:
        worst = max(worst, case.slack_error[j] - slack)
    return worst


cdef inline void find_slacks(Case *case) noexcept nogil:
    """Precisely, unless a plain product shows that the variable is idle."""
    cdef Matrix *A = case.A
    cdef Py_ssize_t j
    # |a|ᵀ|r| ≤ ‖r‖ by Cauchy and Schwarz, and the low parts of r are below u·|r|.
    cdef int parts = 2 if A.lows else 1  # of an entry of A
    cdef double plain = up(gamma_of(A.n + parts) * case.r_norm), P = 4 * power_above(case.r_norm)
    cdef double precise = (A.height + 16.0) * (A.height + 16.0) * UNIT * UNIT * P
    for j in range(A.m):
        if case.states[j] != INSIDE:
            case.slack[j], case.slack_error[j] = column_dot(A, j, case.r_high), plain
            if is_idle(case, j, plain):
                continue
        case.slack[j] = precise_slack(A, j, case.r_high, case.r_low, P)
        case.slack_error[j] = up(parts * (precise + UNIT * fabs(case.slack[j])))


cdef inline bint lies_in_covered_rows(Case *case, Py_ssize_t j, char mark) noexcept nogil:
    cdef Matrix *A = case.A
    cdef Py_ssize_t i
    for i in range(A.first[j], min(A.last[j], A.n)):
        if column(A, j)[i] and case.covered[i] < mark:
            return False
    return True


cdef inline void cover_rows(Case *case) noexcept nogil:
    """Mark with 2 a set of rows whose unit vectors lie in the span of the face, if independent.

    Independent columns that have entries in as many rows span those rows. Where r vanishes is only
    a guide to them.
    """
    cdef Matrix *A = case.A
    cdef Py_ssize_t i, j, place, spare = 0
    for i in range(A.n):
        case.covered[i] = fabs(case.r_high[i]) < 2.0**-56
    for place in range(case.face_size):
        j = case.chosen[place]
        if lies_in_covered_rows(case, j, 1):
            spare -= 1
            for i in range(A.first[j], min(A.last[j], A.n)):
                if column(A, j)[i] and case.covered[i] == 1:
                    case.covered[i] = 2
                    spare += 1
    if spare:
        memset(case.covered, 0, A.n)


cdef inline bint choose_undecided(Case *case, double reach, bint *has_cover) noexcept nogil:
    """Add to the chosen columns each that is neither idle nor spanned. Whether there was one."""
    cdef Py_ssize_t j, before = case.chosen_size
    for j in range(case.A.m):
        if (case.states[j] & (CHOSEN | SPANNED) != 0) | is_idle(case, j, reach):
            continue
        if not has_cover[0]:
            cover_rows(case)
            has_cover[0] = True
        if lies_in_covered_rows(case, j, 2):
            case.states[j] |= SPANNED
        else:
            case.states[j] |= CHOSEN
            case.chosen[case.chosen_size] = j
            case.chosen_size += 1
    return case.chosen_size > before


cdef inline double sigma_of_chosen(Case *case, double wanted) noexcept nogil:
    """The cheapest bound that reaches `wanted`, or else the best."""
    cdef Py_ssize_t k = case.chosen_size
    cdef double sigma = 1 if k == 0 else case.shared_sigma
    if sigma >= wanted or k == 0:
        return sigma
    if k > case.A.n:
        return 0
    if wanted < 2.0**-12:
        sigma = max(sigma, sigma_by_gram(case.A, &case.scratch, case.chosen, k, 2.1 * wanted * wanted))
    if sigma >= wanted:
        return sigma
    return max(sigma, sharp_sigma(case.A, &case.scratch, case.chosen, k))


cdef inline double bound_by_residual(Case *case, double enough) noexcept nogil:
    """Ax is the projection of a point within ‖F‖/σ of Ax + r. inf declines.

    It needs the slacks. σ is only made as sharp as a radius of `enough` needs.
    """
    cdef Py_ssize_t i
    cdef double defect, sigma = 0, radius = 0
    cdef bint has_cover = False
    case.chosen_size = case.face_size
    for i in range(case.face_size):
        case.states[case.chosen[i]] |= CHOSEN
    for attempt in range(4):
        if not choose_undecided(case, radius, &has_cover) and attempt:
            case.sigma, case.radius = sigma, min(case.radius, radius)
            return radius
        defect = 0
        for i in range(case.chosen_size):
            defect += wrong_part(case, case.chosen[i]) * wrong_part(case, case.chosen[i])
        defect = up(sqrt(defect))
        sigma = sigma_of_chosen(case, defect / enough)
        if not sigma:
            break
        radius = up(defect / sigma + 2 * case.error)
    return INFINITY

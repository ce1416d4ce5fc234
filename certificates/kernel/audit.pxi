# Judging a given candidate against a proposal; see "Candidates" in docs/proofs.md.
# c is the candidate, x the proposal, and x* the exact solution that is enclosed around x.

cdef double DOWN = 1 - 2.0**-20  # takes a computed norm below the true one
cdef double TIGHT_ERROR = 1.009  # as TIGHT in engine/auditing/one.py, with room for rounding
cdef double SHARP = 2.0**-40, NEAR = 2.0**-34  # as in engine/auditing/coefficients.py
cdef double PROMISED = 1e-12, ABSORBED = 2.0**-47  # as for the general backward error


cpdef enum Question:
    POINT_ERROR  # of a given point
    POLAR_ERROR  # of a given z − Ax
    ERROR_AND_FACE  # this and the rest are about given coefficients
    COEFFICIENTS
    COEFFICIENT_BOUNDS  # the same, but the face may be left open
    BACKWARD_ERROR


cpdef enum Finding:
    # The rows of a table of findings.
    IS_DECIDED  # 0 if the candidate was declined; the other rows then mean nothing
    LOWER
    UPPER  # on the error of the point, or on the backward error
    FACE_CORRECT
    IS_FACE_OPEN  # then FACE_CORRECT is 0, and proves nothing
    UNIQUE
    FINDINGS


cpdef enum Mark:
    # For each variable: its state in the proposal, as in core/regions/box.py, and two flags.
    PATTERN = 3
    EXTRA = 4
    MISSING = 8


cdef enum:
    FREE = 1
    AT_LOWER = 2
    AT_UPPER = 3


cdef enum Place:
    # Of x*ⱼ.
    UNKNOWN
    OFF_BOUNDS
    AS_PROPOSED  # xⱼ exactly
    IDLE  # xⱼ exactly, and at a bound, in every solution


cdef struct Audit:
    Question question
    Table candidates, bounds, marks, findings
    Py_ssize_t index  # of the column at hand
    double unit, length_unit  # they differ by a region's `largest_root`
    bint is_cone
    Trial given  # c, with the bounds of the set
    double *r_high  # z − Ac, up to `error`
    double *r_low
    double error
    double *spare
    char *places
    double x_radius  # |xⱼ − x*ⱼ| is at most this
    bint is_unique, keeps_face  # the second: whether x* is off its bounds wherever x is


cdef inline void lay_out_audit(Audit *audit, Matrix *A, Arena *arena) noexcept nogil:
    cdef Trial *given = &audit.given
    given.lower, given.upper = doubles(arena, A.m), doubles(arena, A.m)
    given.high, given.low = doubles(arena, A.m), doubles(arena, A.m)
    audit.r_high, audit.r_low = doubles(arena, A.height), doubles(arena, A.height)
    audit.spare, audit.places = doubles(arena, A.height), <char *> carve(arena, A.m)


cdef inline void report(Audit *audit, Finding finding, double value) noexcept nogil:
    write(&audit.findings, <int> finding, audit.index, value)


cdef inline bint wants_bounds(Question question) noexcept nogil:
    return question == COEFFICIENTS or question == COEFFICIENT_BOUNDS


cdef inline void put_mark(Audit *audit, Py_ssize_t j, char mark) noexcept nogil:
    if audit.marks.data:
        audit.marks.data[j * audit.marks.down + audit.index * audit.marks.across] = mark


cdef inline char pattern_at(Trial *trial, Py_ssize_t j) noexcept nogil:
    if not trial.high[j] > trial.lower[j] or trial.lower[j] == trial.upper[j]:
        return AT_LOWER
    return FREE if trial.high[j] < trial.upper[j] else AT_UPPER


cdef inline bint read_coefficients(Audit *audit, Case *case) noexcept nogil:
    """Scale c exactly, and find its residual. False if an entry is too large or too small."""
    cdef Matrix *A = case.A
    cdef Trial *given = &audit.given
    cdef Py_ssize_t j
    cdef double value
    cdef bint ordinary = True
    given.z, given.z_low = case.trial.z, case.trial.z_low
    for j in range(A.m):
        value = read(&audit.candidates, j, audit.index)
        given.high[j], given.low[j] = value / (A.factors[j] * audit.unit), 0
        given.lower[j], given.upper[j] = case.trial.lower[j], case.trial.upper[j]
        ordinary &= (value == 0) | (2.0**-800 < fabs(given.high[j]) < 2.0**60)
    if not ordinary or wants_bounds(audit.question):
        return ordinary
    audit.error = precise_residual(A, given, audit.r_high, audit.r_low)
    return audit.error < INFINITY


cdef inline bint read_point(Audit *audit, Case *case) noexcept nogil:
    """The residual that a given point stands for. It is exact but for underflow and z's low parts."""
    cdef Py_ssize_t i
    cdef double value, scale = 1 / audit.unit
    memset(audit.r_high, 0, 8 * case.A.height)
    memset(audit.r_low, 0, 8 * case.A.height)
    for i in range(audit.candidates.rows):
        value = read(&audit.candidates, i, audit.index) * scale
        if audit.question == POLAR_ERROR:
            audit.r_high[i] = value
        else:
            audit.r_high[i] = two_sum(case.trial.z[i], -value, &audit.r_low[i])
    audit.error = 0
    if case.trial.z_low and audit.question == POINT_ERROR:
        # The pair misses z by at most 64u², and the addition errs by u²(‖z‖ + ‖r‖).
        add_to_pairs(audit.r_high, audit.r_low, case.trial.z_low, case.A.height)
        audit.error = up(UNIT * UNIT * (66 + 2 * norm_up(audit.r_high, case.A.height)))
    return norm_up(audit.r_high, case.A.height) < 2.0**60


cdef inline double apart(Audit *audit, Case *case, double *doubt) noexcept nogil:
    """The distance of r from the residual of c, up to a factor of DOWN and then `doubt`.

    The low parts are below u times the high ones. So three roundings move the difference by a few
    u times itself, and by less than 4u² times the two residuals.
    """
    cdef Matrix *A = case.A
    cdef Py_ssize_t i
    for i in range(A.height):
        audit.spare[i] = (case.r_high[i] - audit.r_high[i]) + (case.r_low[i] - audit.r_low[i])
    doubt[0] = up(audit.error + 4 * UNIT * UNIT * (case.r_norm + norm_up(audit.r_high, A.height)))
    return own_norm(A, audit.spare)


cdef inline double multiplier_radius(Audit *audit, Case *case) noexcept nogil:
    """A bound on ‖λ − λ*‖, from the variables that are proved off their bounds. inf declines.

    Their slacks are 0 at x*. So each entry of Cᵀ(λ − λ*) is at most |wⱼ| + ‖r − r*‖.
    """
    cdef Matrix *A = case.A
    cdef Py_ssize_t i, j
    cdef double norm, slack = 0
    if not (A.equalities and case.chosen_size):  # then x* = x, and λ itself will do
        return 0
    for j in range(A.m):
        case.pivots.weights[j] = audit.places[j] == OFF_BOUNDS
    norm = inverse_norm(A, &case.pivots)
    if case.pivots.count < A.equalities:
        return INFINITY
    for i in range(A.equalities):
        j = case.pivots.columns[i]
        slack = max(slack, fabs(case.slack[j]) + case.slack_error[j])
    return up(norm * up(slack + case.radius))


cdef inline bint enclose(Audit *audit, Case *case) noexcept nogil:
    """Place each coefficient of x*, which solves the problem with only the chosen ones free.

    It needs the bound by residual. That bound and the one by distance hold for this problem too,
    so its residual r* is within `radius` of r, and x* within radius/σ of the feasible x. False
    unless x* is proved to solve the whole problem.
    """
    cdef Matrix *A = case.A
    cdef Py_ssize_t i, j
    cdef double shift
    audit.x_radius = up(case.radius / case.sigma + case.error)
    audit.is_unique = audit.keeps_face = True
    memset(audit.places, UNKNOWN, A.m)
    for i in range(case.face_size):
        j = case.chosen[i]
        if room(&case.trial, j) > audit.x_radius:
            audit.places[j] = OFF_BOUNDS
        else:
            audit.keeps_face = False
    shift = multiplier_radius(audit, case)
    if not shift < INFINITY:
        return False
    for j in range(A.m):
        if case.states[j] & SPANNED:
            # If x* keeps the face, this slack is 0, and the face can make up for a move of xⱼ.
            audit.places[j], audit.is_unique = AS_PROPOSED, False
        elif is_idle(case, j, case.radius + shift):
            audit.places[j] = IDLE
        elif not case.states[j] & CHOSEN:
            return False
    return audit.is_unique or audit.keeps_face


cdef inline bint bound_sharply(Audit *audit, Case *case, bint may_share) noexcept nogil:
    """Make the radius small. Whether x* is then enclosed."""
    find_slacks(case)
    # Unless the σ of all the columns is good and may serve, ask for more than any σ can give.
    bound_by_residual(case, 2.0**-72 if may_share and case.shared_sigma > 2.0**-12 else 2.0**-500)
    return case.sigma > 0 and enclose(audit, case)


cdef inline int judge_face(Audit *audit, Case *case) noexcept nogil:
    """1 if x* has the pattern of c, 0 if no solution has, and −1 if neither is proved."""
    cdef Py_ssize_t j
    cdef char place, pattern, given, mark, faults = 0
    cdef bint matches = True
    for j in range(case.A.m):
        place, pattern, given = audit.places[j], pattern_at(&case.trial, j), pattern_at(&audit.given, j)
        mark = 0
        if pattern != given and (place == IDLE or (place == OFF_BOUNDS and audit.is_unique)):
            mark = EXTRA if given == FREE else MISSING
        matches &= (place != UNKNOWN) & (pattern == given)
        faults |= mark
        put_mark(audit, j, mark | pattern)
    report(audit, FACE_CORRECT, matches)
    report(audit, IS_FACE_OPEN, not (matches or faults))
    return 1 if matches else 0 if faults else -1


cdef inline bint bound_coefficients(Audit *audit, Case *case, bint has_face) noexcept nogil:
    """False if the enclosure is not sharp, or if another solution might be much nearer to c."""
    cdef Matrix *A = case.A
    cdef Py_ssize_t j
    cdef double gap, bound, radius, scale, widest = 0, worst = 0, largest = 0
    for j in range(A.m):
        scale, gap = A.factors[j] * audit.unit, audit.given.high[j] - case.trial.high[j]
        radius = 0 if audit.places[j] == IDLE or audit.places[j] == AS_PROPOSED else audit.x_radius
        bound = fabs(gap - case.trial.low[j]) + UNIT * fabs(gap) + radius
        bound = up(bound) * scale if bound else 0
        write(&audit.bounds, j, audit.index, bound)
        widest, worst = max(widest, radius * scale), max(worst, bound)
        largest = max(largest, fabs(case.trial.high[j]) * scale)
    report(audit, UNIQUE, audit.is_unique)
    return widest <= SHARP * largest and (audit.is_unique or (has_face and worst <= NEAR * largest))


cdef inline bint is_exact(Audit *audit, Case *case, Table *points) noexcept nogil:
    """Where x* is enclosed, two cases need no arithmetic: x* = x, and a face that spans all."""
    cdef Py_ssize_t i
    cdef double wanted
    cdef bint is_inside = case.face_size == case.A.n and audit.keeps_face  # then r* = 0
    if audit.question == ERROR_AND_FACE:
        for i in range(case.A.m):
            if case.chosen_size or audit.given.high[i] != case.trial.high[i]:
                return False
        return True
    if not (is_inside or (audit.is_cone and case.chosen_size == 0)):
        return False
    cdef bint must_be_z = is_inside == (audit.question == POINT_ERROR)
    if must_be_z and case.trial.z_low:  # `points` holds only its high parts
        return False
    for i in range(points.rows):
        wanted = read(points, i, audit.index) if must_be_z else 0
        if read(&audit.candidates, i, audit.index) != wanted:
            return False
    return True


cdef inline bint judge_candidate(Audit *audit, Case *case, Table *points) noexcept nogil:
    """Any question but that of the backward error. False declines."""
    cdef double doubt, distance, lower = 0, upper = 0
    cdef bint is_enclosed = bound_sharply(audit, case, True)
    cdef int face
    cdef Py_ssize_t j
    if audit.question == ERROR_AND_FACE or wants_bounds(audit.question):
        if not is_enclosed:
            return False
        face = judge_face(audit, case)
        if face < 0 and audit.question != COEFFICIENT_BOUNDS:
            return False
        if wants_bounds(audit.question):
            return bound_coefficients(audit, case, face > 0)
    else:
        for j in range(case.A.m):
            put_mark(audit, j, pattern_at(&case.trial, j))
    if not (is_enclosed and is_exact(audit, case, points)):
        distance = apart(audit, case, &doubt)
        doubt = up(doubt + case.radius)
        lower, upper = distance * DOWN - doubt, up(distance + doubt)
    report(audit, LOWER, lower * audit.length_unit)
    report(audit, UPPER, upper * audit.length_unit)
    return upper <= TIGHT_ERROR * lower


cdef inline double by_witness(Audit *audit, Case *case, double stretch, double drift) noexcept nogil:
    """The better of y = r and y = 0, as `_distances` in certificates/bounds/backward.py.

    Some feasible d∘c has |d − 1| ≤ stretch, a residual within `drift` of r, and no more freedom
    than `states` gives it.
    """
    cdef Matrix *A = case.A
    cdef Py_ssize_t i, j
    cdef double length = own_norm(A, case.r_high), size = own_norm(A, case.trial.z) * DOWN
    cdef double tilt, square, without_y, steepest = 0, pull = 0
    if not audit.is_cone:  # z may move relative to ‖Ac‖, which is at least ‖z − Ac‖ − ‖z‖
        size = max(size, (own_norm(A, audit.r_high) * DOWN - up(size / DOWN / DOWN + audit.error)) * DOWN)
    if not (stretch < 0.5 and size > 2.0**-200):
        return INFINITY
    without_y = up(max(stretch, (drift + up(length)) / size))
    if not length > 2.0**-200:
        return without_y
    for j in range(A.m):
        if A.squares[j] == 0 or wrong_part(case, j) == 0:
            continue
        square = 0
        for i in range(A.equalities):
            square += up(equality(A, i)[j] * equality(A, i)[j])
        square = A.squares[j] * DOWN - square
        if not square > 2.0**-200:  # such a generator needs a slack of exactly 0
            return without_y if without_y <= PROMISED else INFINITY
        tilt = (1 + stretch) * wrong_part(case, j) / (length * DOWN)
        steepest, pull = max(steepest, tilt / sqrt(square)), pull + fabs(audit.given.high[j]) * tilt
    return min(without_y, up(max(stretch + steepest, (drift + pull) / size)))


cdef inline char freedom(Trial *given, Py_ssize_t j, double value) noexcept nogil:
    return (value > given.lower[j]) * CAN_FALL | (value < given.upper[j]) * CAN_RISE


cdef inline double clipped(Trial *given, Py_ssize_t j) noexcept nogil:
    return min(max(given.high[j], given.lower[j]), given.upper[j])


cdef inline double by_proposal(Audit *audit, Case *case, bint is_refit) noexcept nogil:
    """d∘c is x. Without equalities, an entry that is not close to x stays, and counts as drift.

    x is feasible, but for the free variables of a refit, which must be shown to be.
    """
    cdef Trial *given = &audit.given
    cdef Py_ssize_t j
    cdef double gap, size, stretch = 0, drift = case.error
    cdef bint is_free, absorbs, must = case.A.equalities > 0
    for j in range(case.A.m):
        is_free, size = pattern_at(&case.trial, j) == FREE, fabs(given.high[j])
        gap = fabs(case.trial.high[j] - given.high[j]) + fabs(case.trial.low[j])
        if must and is_free:  # `meets_equalities` may have moved it, by at most `error`
            gap += case.error
        absorbs = up(gap) < size / 2 and (must or not is_free or gap <= ABSORBED * size)
        if is_refit and is_free:
            absorbs &= up(gap) < room(given, j)
        if gap and absorbs:
            case.states[j] = INSIDE if is_free else freedom(given, j, case.trial.high[j])
            stretch = max(stretch, up(gap / size))
        elif (gap and must) or clipped(given, j) != given.high[j]:
            return INFINITY
        else:
            case.states[j] = freedom(given, j, given.high[j])
            drift += gap
    return by_witness(audit, case, stretch, up(drift))


cdef inline double by_candidate(Audit *audit, Case *case) noexcept nogil:
    """d∘c is c, but for a move of a few free variables that meets the equalities."""
    cdef Matrix *A = case.A
    cdef Trial *given = &audit.given
    cdef Py_ssize_t j
    cdef double doubt, moved = 0, stretch = 0, distance = apart(audit, case, &doubt)
    for j in range(A.m):
        if clipped(given, j) != given.high[j]:
            return INFINITY
        case.states[j] = freedom(given, j, given.high[j])
    if not all_add_up_exactly(A, given):
        for j in range(A.m):
            case.pivots.weights[j] = min(fabs(given.high[j]), room(given, j) / AMPLE_ROOM)
        moved = closing_move(A, &case.pivots, given, audit.r_high, audit.error)
        if not moved < INFINITY:
            return INFINITY
        for j in range(case.pivots.count):
            stretch = max(stretch, up(moved / fabs(given.high[case.pivots.columns[j]])))
    return by_witness(audit, case, stretch, up(distance + doubt + moved))


cdef inline bint judge_backward(Audit *audit, Case *case, bint is_refit, double *best) noexcept nogil:
    """Lowers `best`. Whether that is small, or else r is the residual of the face of a feasible c.

    A better witness is then unlikely to gain a factor of ten. Only the choice rests on that.
    """
    cdef Trial *given = &audit.given
    cdef Py_ssize_t j, inside = 0
    cdef double defect = 0
    for j in range(case.A.m):  # the states only say here which slacks must be precise
        case.states[j] |= freedom(given, j, given.high[j])
    find_slacks(case)
    best[0] = min(best[0], by_proposal(audit, case, is_refit))
    if best[0] > 8 * UNIT:
        best[0] = min(best[0], by_candidate(audit, case))
    report(audit, UPPER, best[0])
    if best[0] <= PROMISED:
        return True
    for j in range(case.A.m):
        if pattern_at(given, j) == FREE:
            if room(given, j) < 2.0**-30 * fabs(given.high[j]):  # d might put it on the bound
                return False
            defect, inside = max(defect, fabs(case.slack[j]) + case.slack_error[j]), inside + 1
        elif case.trial.high[j] != given.high[j]:  # also if c is past that bound
            return False
    if case.A.equalities > inside:  # at a vertex, the fit leaves the multipliers open
        return False
    return 10 * PROMISED < best[0] < INFINITY and defect < 2.0**-70


cdef inline bint is_next_to(Trial *given, Trial *trial, Py_ssize_t m) noexcept nogil:
    cdef Py_ssize_t j
    cdef double gap = 0, size = 0
    for j in range(m):
        gap, size = max(gap, fabs(given.high[j] - trial.high[j])), max(size, fabs(given.high[j]))
    return gap <= PROMISED * size


cdef inline bint is_past_zero(Trial *given, Py_ssize_t m) noexcept nogil:
    """Whether c is past a bound of 0, which no positive d can mend."""
    cdef Py_ssize_t j
    for j in range(m):
        if given.high[j] and clipped(given, j) == 0:
            return True
    return False


cdef inline void keep_to_face(Audit *audit, Trial *trial, Py_ssize_t m) noexcept nogil:
    """Bounds that make the proposal the least-squares fit on the face of c."""
    cdef Py_ssize_t j
    for j in range(m):
        trial.lower[j] = trial.upper[j] = clipped(&audit.given, j)
        if pattern_at(&audit.given, j) == FREE:
            trial.lower[j], trial.upper[j] = -INFINITY, INFINITY


cdef inline bint audit_one(Job *job, Py_ssize_t index) noexcept nogil:
    """Proposals start from the face of c, so that among many solutions they find the one near c.

    Next comes a careful one, and last a cold one. For a backward error, the second and third are
    instead a quick and a careful refit of that face. A large one is declined if c is next to a
    solution, since it would make a right answer look wrong.
    """
    cdef Audit *audit = &job.audit
    cdef Case *case = &job.case
    cdef Trial *trial = &case.trial
    cdef Py_ssize_t j, m = case.A.m
    cdef bint is_point = audit.question == POINT_ERROR or audit.question == POLAR_ERROR
    cdef bint is_decided = False, seems_right = False
    cdef bint is_backward = audit.question == BACKWARD_ERROR
    cdef double best = INFINITY
    cdef int attempt
    audit.is_cone, trial.exacting = job.region.is_cone, not is_backward
    audit.index, audit.unit = index, pack_point(job.region, trial)
    audit.length_unit = audit.unit * job.region.largest_root
    if is_point and job.region.source:
        return False
    if not (audit.unit and (read_point(audit, case) if is_point else read_coefficients(audit, case))):
        return False
    if is_backward and is_past_zero(&audit.given, m):
        report(audit, UPPER, INFINITY)
        return True
    for j in range(0 if is_point else m):
        job.start[j] = pattern_at(&audit.given, j) == FREE
    for attempt in range(2 if is_point else 3):
        trial.start = NULL if is_point or (attempt == 2 and not is_backward) else job.start
        trial.careful, trial.steps = attempt > is_backward, 0
        if is_backward and attempt == 1:
            keep_to_face(audit, trial, m)
        if not (job.proposer.propose(job.work, trial) and find_residual(case)):
            continue
        if is_backward:
            seems_right |= attempt == 0 and is_next_to(&audit.given, trial, m)
            is_decided = judge_backward(audit, case, attempt > 0, &best)
            is_decided &= best <= PROMISED or not seems_right
        else:
            is_decided = judge_candidate(audit, case, &job.given)
        if is_decided:
            break
    if is_backward:
        memcpy(trial.lower, audit.given.lower, 8 * m)
        memcpy(trial.upper, audit.given.upper, 8 * m)
    return is_decided

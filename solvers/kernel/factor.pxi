# The factor of a face, as it grows and shrinks.
#
# With A_face = QR, the first `size` rows of the table hold QᵀA for all columns, so R is among them.
# Further columns hold t = Qᵀ(z − Ax), and P: Qᵀ times the unit vector of each equality. The quick
# way makes a row from the Gram matrix, as Cholesky does. The careful way keeps the rest of A in the
# rows below, and reflects it as Householder does.

cdef struct Work:
    Matrix *A
    Trial *trial
    bint found
    Py_ssize_t rank  # the number of rows of the table
    Py_ssize_t size
    int *face
    double *table
    double *inverses  # of the diagonal of R
    double *step
    # For each variable, at the optimum of the face:
    double *slack
    double *pulls[MOST_EQUALITIES]  # what each multiplier adds to the slack, for each unit
    double *lengths  # the squared distance of its column from the span of the face
    double *rising  # 1 if it is held and can rise, or else 0
    double *falling
    double *classic_divisors
    # For each equality:
    double gaps[MOST_EQUALITIES]
    double shifts[MOST_EQUALITIES]  # of its entry of z
    # For the quick way, if the Gram matrix has rests: Aᵀz as pairs.
    double *products
    double *product_rests
    # For the careful way on a tall matrix, A = basisᵀ·triangle:
    int basis_edition  # that of the matrix for which it was found, or -1
    double *basis
    double *triangle
    double outside  # the squared distance of z from the span of the basis
    Trial correction  # to a refined proposal; see `begin_correction`
    # Scratch:
    double *spare
    double *r_high
    double *r_low
    double *weights
    double **rows


cdef inline void lay_out(Work *work, Matrix *A, Arena *arena) noexcept nogil:
    cdef Py_ssize_t i, rank = min(A.n, A.m), tall = A.m if A.n > A.m else 0
    carve(arena, sizeof(Work))
    work.A, work.rank, work.basis_edition = A, rank, -1
    work.face = <int *> carve(arena, rank * sizeof(int))
    work.rows = <double **> carve(arena, rank * sizeof(double *))
    work.inverses, work.step = doubles(arena, rank), doubles(arena, rank)
    work.weights = doubles(arena, rank)
    work.slack = doubles(arena, A.width)
    for i in range(A.equalities):
        work.pulls[i] = doubles(arena, A.width)
    work.lengths, work.spare = doubles(arena, A.width), doubles(arena, A.width)
    work.rising, work.falling = doubles(arena, A.width), doubles(arena, A.width)
    work.classic_divisors = doubles(arena, A.width)
    work.products, work.product_rests = doubles(arena, A.width), doubles(arena, A.width)
    work.r_high, work.r_low = doubles(arena, A.height), doubles(arena, A.height)
    work.correction.lower, work.correction.upper = doubles(arena, A.m), doubles(arena, A.m)
    work.correction.high, work.correction.low = doubles(arena, A.width), doubles(arena, A.m)
    work.table = doubles(arena, rank * A.width)
    work.basis, work.triangle = doubles(arena, tall * A.height), doubles(arena, tall * A.width)


cdef void *open_work(Matrix *A) noexcept nogil:
    cdef Work measured
    cdef Arena arena = Arena(NULL, 0)
    cdef Py_ssize_t j
    lay_out(&measured, A, &arena)
    arena = Arena(allocate(arena.used + 64), 0)
    cdef Work *work = <Work *> arena.base
    if work:
        lay_out(work, A, &arena)
        for j in range(A.width):
            work.rising[j] = work.falling[j] = work.slack[j] = 0
            work.products[j] = work.product_rests[j] = 0
            work.classic_divisors[j] = A.factors[j] * A.factors[j] if j < A.m else 1
    return work


cdef inline double *row(Work *work, Py_ssize_t i) noexcept nogil:
    return work.table + i * work.A.width


cdef inline void begin(Work *work) noexcept nogil:
    """The empty face, with each variable as near to 0 as its bounds allow."""
    cdef Matrix *A = work.A
    cdef Trial *trial = work.trial
    cdef double *r = work.r_high
    cdef double value
    cdef Py_ssize_t j
    cdef bint is_at_zero = True
    work.size = 0
    memcpy(r, trial.z, 8 * A.height)
    for j in range(A.m):
        value = min(max(0.0, trial.lower[j]), trial.upper[j])
        trial.high[j], trial.low[j] = value, 0
        work.rising[j], work.falling[j] = value < trial.upper[j], value > trial.lower[j]
        if value:
            is_at_zero = False
            add_multiple(r, column(A, j), -value, A.first[j], A.last[j])
    if trial.careful:
        fill_table(work, r)
        measure_rest(work)
        return
    if trial.products:
        memcpy(work.products, trial.products, 8 * A.width)
        memcpy(work.product_rests, trial.products + A.width, 8 * A.width)
    elif A.has_gram_rests:
        column_pair_dots(A, trial.z, work.products, work.product_rests)
    for j in range(A.m):
        if A.has_gram_rests:
            if A.lows:
                work.product_rests[j] += low_dot(A, j, trial.z)
            if trial.z_low:
                work.product_rests[j] += column_dot(A, j, trial.z_low)
        if A.has_gram_rests and is_at_zero:
            work.slack[j] = work.products[j] + work.product_rests[j]
        else:
            work.slack[j] = column_dot(A, j, r)
    memcpy(work.lengths, A.squares, 8 * A.width)
    for j in range(A.equalities):
        memcpy(work.pulls[j], equality(A, j), 8 * A.width)


cdef inline void fill_table(Work *work, double *r) noexcept nogil:
    """All of A, or its triangle if it is tall."""
    cdef Matrix *A = work.A
    cdef Py_ssize_t i, j, m = A.m
    cdef double *vector
    work.outside = 0
    if A.n <= m:
        memset(work.table, 0, 8 * work.rank * A.width)
        for i in range(A.n):
            for j in range(m):
                row(work, i)[j] = column(A, j)[i]
            row(work, i)[m] = r[i]
        for j in range(A.equalities):
            row(work, own_rows(A) + j)[m + 1 + j] = 1
        return
    if work.basis_edition != A.edition:
        find_basis(work)
    memcpy(work.table, work.triangle, 8 * m * A.width)
    for i in range(m):
        vector = work.basis + i * A.height
        row(work, i)[m] = dot(vector, r, 0, A.height)
        memcpy(row(work, i) + m + 1, vector + own_rows(A), 8 * A.equalities)
        add_multiple(r, vector, -row(work, i)[m], 0, A.height)
    work.outside = dot(r, r, 0, A.height)


cdef inline void find_basis(Work *work) noexcept nogil:
    """Gram and Schmidt's method, twice. A dependent column gets the vector 0."""
    cdef Matrix *A = work.A
    cdef Py_ssize_t i, j
    cdef double part, length
    cdef double *vector
    memset(work.triangle, 0, 8 * A.m * A.width)
    for j in range(A.m):
        vector = work.basis + j * A.height
        memcpy(vector, column(A, j), 8 * A.height)
        for _ in range(2):
            for i in range(j):
                part = dot(work.basis + i * A.height, vector, 0, A.height)
                add_multiple(vector, work.basis + i * A.height, -part, 0, A.height)
                work.triangle[i * A.width + j] += part
        length = sqrt(dot(vector, vector, 0, A.height))
        length = length if length > 16 * UNIT else 0
        work.triangle[j * A.width + j] = length
        set_multiple(vector, vector, 1 / length if length else 0, A.height)
    work.basis_edition = A.edition


cdef inline void combine_rest(Work *work, double *out, Py_ssize_t j) noexcept nogil:
    """The inner products of column j with all columns, in the rows below the face."""
    cdef Py_ssize_t i, count = 0
    for i in range(work.size, work.rank):
        work.rows[count], work.weights[count] = row(work, i), row(work, i)[j]
        count += work.weights[count] != 0
    combine(out, NULL, work.rows, work.weights, count, work.A.width)


cdef inline void measure_rest(Work *work) noexcept nogil:
    cdef Py_ssize_t i
    combine_rest(work, work.slack, work.A.m)
    for i in range(work.A.equalities):
        combine_rest(work, work.pulls[i], work.A.m + 1 + i)
    memset(work.lengths, 0, 8 * work.A.width)
    for i in range(work.size, work.rank):
        add_squares(work.lengths, row(work, i), 1, work.A.width)


cdef inline void account_for(Work *work, double *entries, double sign) noexcept nogil:
    """Update what is kept for each variable, as a row leaves the face (1) or joins it (-1)."""
    cdef Matrix *A = work.A
    cdef Py_ssize_t i
    if work.trial.careful:
        measure_rest(work)
        return
    add_multiple(work.slack, entries, sign * entries[A.m], 0, A.width)
    add_squares(work.lengths, entries, sign, A.width)
    for i in range(A.equalities):
        add_multiple(work.pulls[i], entries, sign * entries[A.m + 1 + i], 0, A.width)


cdef inline double shortest_square(Work *work) noexcept nogil:
    """A column whose squared distance from the face is no larger counts as dependent."""
    return 1e-24 if work.trial.careful else 1e-14


cdef inline double slack_noise(Work *work) noexcept nogil:
    if not work.trial.careful:
        return 2.0**-90 if work.trial == &work.correction else 8 * UNIT
    cdef double reachable = work.lengths[work.A.m]
    if reachable <= 64 * UNIT * UNIT and not work.A.equalities:
        return INFINITY
    return 8 * UNIT * sqrt(reachable + work.outside)


cdef inline void grow(Work *work, Py_ssize_t j) noexcept nogil:
    """Free variable j."""
    cdef Matrix *A = work.A
    cdef Py_ssize_t i, count = 0, k = work.size
    cdef double *entries = row(work, k)
    cdef double height = sqrt(work.lengths[j])
    if work.trial.careful:
        reflect(work, j, copysign(height, entries[j]))
    else:
        for i in range(k):
            work.rows[count], work.weights[count] = row(work, i), -row(work, i)[j]
            count += work.weights[count] != 0
        combine(entries, gram_row(A, j), work.rows, work.weights, count, A.width)
        entries[j], entries[A.m] = work.lengths[j], work.slack[j]
        for i in range(A.equalities):
            entries[A.m + 1 + i] = work.pulls[i][j]
        set_multiple(entries, entries, 1 / height, A.width)
    work.face[k], work.inverses[k], work.size = j, 1 / entries[j], k + 1
    work.rising[j] = work.falling[j] = 0
    account_for(work, entries, -1)


cdef inline void reflect(Work *work, Py_ssize_t j, double height) noexcept nogil:
    """Clear column j below the next row."""
    cdef Py_ssize_t i, width = work.A.width
    cdef double *top = row(work, work.size)
    cdef double weight, scale = -1 / (height * (top[j] + height))
    combine_rest(work, work.spare, j)
    add_multiple(work.spare, top, height, 0, width)
    add_multiple(top, work.spare, scale * (top[j] + height), 0, width)
    for i in range(work.size + 1, work.rank):
        weight = row(work, i)[j]
        if weight:
            add_multiple(row(work, i), work.spare, scale * weight, 0, width)
            row(work, i)[j] = 0


cdef inline void shrink(Work *work, Py_ssize_t place) noexcept nogil:
    """Drop a variable from the face, and restore the triangle by Givens' rotations."""
    cdef Py_ssize_t i, j
    cdef double a, b, inverse
    work.size -= 1
    for i in range(place, work.size):
        j = work.face[i] = work.face[i + 1]
        a, b = row(work, i)[j], row(work, i + 1)[j]
        inverse = work.inverses[i] = 1 / sqrt(a * a + b * b)
        rotate(row(work, i), row(work, i + 1), a * inverse, b * inverse, work.A.width)
    account_for(work, row(work, work.size), 1)


cdef inline void solve_forward(Work *work) noexcept nogil:
    """From the face's slacks in `step`, the column Qᵀ(z − Ax) of the table."""
    cdef Py_ssize_t i, c
    cdef double value
    cdef double *entries
    for i in range(work.size):
        entries = row(work, i)
        value = entries[work.A.m] = work.step[i] * work.inverses[i]
        for c in range(i + 1, work.size):
            work.step[c] = fma(-value, entries[work.face[c]], work.step[c])


cdef inline double shifted_target(Work *work, Py_ssize_t i) noexcept nogil:
    """Entry i of t, once the `shifts` are added to z."""
    cdef double *entries = row(work, i) + work.A.m
    cdef double target = entries[0]
    cdef Py_ssize_t c
    for c in range(work.A.equalities):
        target += work.shifts[c] * entries[1 + c]
    return target


cdef inline void solve_backward(Work *work) noexcept nogil:
    """The `step` to the optimum of the face, with the `shifts`."""
    cdef Py_ssize_t i, c, width = work.A.width
    cdef double *step = work.step
    cdef double *entries
    cdef double value
    for i in range(work.size):
        step[i] = shifted_target(work, i)
    for c in range(work.size - 1, -1, -1):
        value = step[c] = step[c] * work.inverses[c]
        entries = work.table + work.face[c]
        for i in range(c):
            step[i] = fma(-value, entries[i * width], step[i])

# Weights: the judge works on √W·A and √W·z as pairs; see "Weights" in docs/proofs.md.

cdef double LIFT = 2.0**300  # times a weight, so that no step of its root underflows


cdef inline void lay_out_weighted(Region *region, Region *source, Arena *arena) noexcept nogil:
    """Room for the set of `source` under some weights."""
    cdef Matrix *A = &region.A
    cdef Py_ssize_t j
    region[0] = source[0]
    lay_out_region(region, True, arena)
    region.source, region.sigma = source, 0
    region.root_high, region.root_low = doubles(arena, A.height), doubles(arena, A.height)
    if not arena.base:
        return
    memset(A.columns, 0, 8 * A.m * A.height)
    memset(A.lows, 0, 8 * A.m * A.height)
    memset(A.squares, 0, 8 * A.width)
    memset(A.last_rows, 0, 8 * A.equalities * A.width)
    for j in range(A.m):
        A.first[j], A.last[j], A.factors[j] = source.A.first[j], source.A.last[j], source.A.factors[j]
        region.lower[j], region.upper[j] = source.lower[j], source.upper[j]


cdef inline bint find_roots(Region *region, double *weights, double *lows) noexcept nogil:
    """√w/`largest_root`, by one Newton step, and 1 for each equality. `lows` may be NULL."""
    cdef Matrix *A = &region.A
    cdef Py_ssize_t i, n = own_rows(A)
    cdef double weight, root, rest, step, scale, largest = 0
    cdef bint valid = not lows or are_low_parts(lows, weights, n)
    for i in range(n):
        valid &= weights[i] >= 0
        largest = max(largest, weights[i])
    if not (valid and (largest == 0 or SMALLEST < largest < LARGEST)):
        return False
    region.largest_root = power_above(up(sqrt(largest))) if largest else 1
    scale = 1 / (sqrt(LIFT) * region.largest_root)
    for i in range(n):
        weight = weights[i] * LIFT
        root = sqrt(weight)
        rest = fma(-root, root, weight) + (lows[i] * LIFT if lows else 0)
        step = rest / (2 * root) if root else 0
        region.root_high[i] = two_sum(root, step, &rest) * scale
        region.root_low[i] = rest * scale
    for i in range(n, A.height):
        region.root_high[i], region.root_low[i] = i < A.n, 0
    return True


cdef inline bint weigh_columns(Region *region) noexcept nogil:
    """From the source and the roots. False if a column gets too short to scale."""
    cdef Matrix *A = &region.A
    cdef Matrix *source = &region.source.A
    cdef Py_ssize_t i, j, first, length, at
    cdef double square, norm, scale
    cdef double *high
    cdef double *low
    A.edition += 1
    memset(A.has_gram_row, 0, A.m)
    for j in range(A.m):
        first, length = A.first[j], A.last[j] - A.first[j]
        at = j * A.height + first
        high, low = A.columns + at, A.lows + at
        multiply_pairs(
            high, low, source.columns + at, source.lows + at if source.lows else NULL,
            region.root_high + first, region.root_low + first, length,
        )
        square = dot(high, high, 0, length)
        norm = 0.75 if square == 0 and is_zero(high, length) else up(sqrt(square))
        if not (norm > SMALLEST and norm > SMALLEST * source.factors[j]):
            return False
        scale = 1 / power_above(norm)
        if scale != 1:
            set_multiple(high, high, scale, length)
            set_multiple(low, low, scale, length)
        A.factors[j], A.squares[j] = source.factors[j] * scale, square * scale * scale
        for i in range(A.equalities):
            equality(A, i)[j] = column(A, j)[own_rows(A) + i]
    return True


cdef struct Weighing:
    # One point of a weighted region.
    double *z  # as given
    double *z_low  # or NULL
    double *rooted_high
    double *rooted_low
    Trial plain  # −x for the columns of the source, beside z = 0
    double *Ax_high  # without weights, and in the unit of the scaled point
    double *Ax_low


cdef inline void lay_out_weighing(Weighing *point, Matrix *A, Arena *arena) noexcept nogil:
    point.rooted_high, point.rooted_low = doubles(arena, A.height), doubles(arena, A.height)
    point.Ax_high, point.Ax_low = doubles(arena, A.height), doubles(arena, A.height)
    point.plain.high, point.plain.low = doubles(arena, A.m), doubles(arena, A.m)
    point.plain.z, point.plain.z_low = doubles(arena, A.height), NULL
    if arena.base:
        memset(point.plain.z, 0, 8 * A.height)


cdef inline bint weigh_point(Weighing *point, Region *region, Trial *trial) noexcept nogil:
    """Keep the trial's z as given, and put √W·z in its place."""
    point.z, point.z_low = trial.z, trial.z_low
    trial.z, trial.z_low = point.rooted_high, point.rooted_low
    multiply_pairs(
        trial.z, trial.z_low, point.z, point.z_low, region.root_high, region.root_low, region.A.height
    )
    return not point.z_low or are_low_parts(point.z_low, point.z, region.A.n)


cdef inline double find_plain_point(
    Weighing *point, Region *region, Trial *trial, bint of_high_parts
) noexcept nogil:
    """Ax from A itself, so that a row of little weight keeps its digits. Returns its error.

    No root is above 1, so that bound holds in the weighted norm too.
    """
    cdef Matrix *source = &region.source.A
    cdef Py_ssize_t j
    cdef double ratio
    for j in range(source.m):
        ratio = -region.A.factors[j] / source.factors[j]
        point.plain.high[j] = trial.high[j] * ratio
        point.plain.low[j] = 0 if of_high_parts else trial.low[j] * ratio
    return precise_residual(source, &point.plain, point.Ax_high, point.Ax_low)


cdef inline void find_plain_residual(Weighing *point, Py_ssize_t height, double unit) noexcept nogil:
    """z − Ax in the caller's units, which takes the place of the low parts of Ax."""
    cdef Py_ssize_t i
    cdef double *low = point.Ax_low
    set_multiple(low, low, -unit, height)
    if point.z_low:
        add_multiple(low, point.z_low, 1, 0, height)
    for i in range(height):
        low[i] += point.z[i] - point.Ax_high[i] * unit

# From the caller's arrays to scaled ones. Scaling is by powers of two, and of A it is exact.

cdef double SMALLEST = 2.0**-150, LARGEST = 2.0**150  # of a norm or a bound; others are declined


cdef struct Table:
    # A vector, or a matrix with a column for each point, with any strides. `data` may be NULL.
    char *data
    Py_ssize_t rows, columns, down, across


cdef inline double read(Table *table, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef double value
    memcpy(&value, table.data + i * table.down + j * table.across, 8)  # it may not be aligned
    return value


cdef inline void write(Table *table, Py_ssize_t i, Py_ssize_t j, double value) noexcept nogil:
    memcpy(table.data + i * table.down + j * table.across, &value, 8)


cdef inline bint is_native(const char *format, char kind) noexcept nogil:
    """Whether a buffer's format is `kind` in this machine's byte order, marked as that or not."""
    cdef int one = 1
    cdef char own_order = b"<" if (<char *> &one)[0] else b">"
    if format[0] == b"@" or format[0] == b"=" or format[0] == own_order:
        format += 1
    return format[0] == kind and format[1] == 0


cdef int table_of(array, char kind, bint writable, Table *table) except -1:
    """False if the entries cannot be read as `kind`: the caller must then decline them.

    The caller keeps the array alive. None gives an empty table.
    """
    cdef Py_buffer view
    table[0] = Table(NULL, 0, 0, 0, 0)
    if array is None:
        return True
    PyObject_GetBuffer(array, &view, PyBUF_RECORDS if writable else PyBUF_RECORDS_RO)
    cdef bint readable = is_native(view.format, kind)
    cdef bint fits = 1 <= view.ndim <= 2 and (readable or not writable)
    if fits:
        table[0] = Table(<char *> view.buf, view.shape[0], 1, view.strides[0], 0)
    if fits and view.ndim == 2:
        table.columns, table.across = view.shape[1], view.strides[1]
    PyBuffer_Release(&view)
    if not fits:
        raise TypeError("the kernel takes vectors and matrices, and fills only native ones")
    return readable


cdef int fitting_table(
    array, char kind, bint writable, Py_ssize_t rows, Py_ssize_t columns, Table *table
) except -1:
    cdef bint readable = table_of(array, kind, writable, table)
    if array is not None and (table.rows != rows or table.columns != columns):
        raise ValueError(f"the kernel needs a {rows} x {columns} array here")
    return readable


cdef struct Region:
    # The set onto which points are projected. Bounds are in the caller's units.
    Matrix A
    bint is_cone
    double *lower
    double *upper
    double levels[MOST_EQUALITIES]  # the right sides of the equalities
    double sigma  # of all the columns, or 0
    # With weights, A holds the columns of `source` times the roots. Without, `source` is NULL.
    Region *source
    double *root_high
    double *root_low
    double largest_root  # a power of two, by which all roots and so all lengths are divided


cdef inline void lay_out_region(Region *region, bint has_lows, Arena *arena) noexcept nogil:
    cdef Matrix *A = &region.A
    A.first, A.last = <int *> carve(arena, A.m * sizeof(int)), <int *> carve(arena, A.m * sizeof(int))
    A.has_gram_row = <char *> carve(arena, A.m)
    A.squares, A.factors = doubles(arena, A.width), doubles(arena, A.m)
    A.last_rows = doubles(arena, A.equalities * A.width)
    region.lower, region.upper = doubles(arena, A.m), doubles(arena, A.m)
    A.columns, A.gram = doubles(arena, A.m * A.height), doubles(arena, A.m * A.width)
    A.gram_rests, A.has_gram_rests = doubles(arena, A.m * A.width * suits_gram_rests(A)), False
    A.lows = doubles(arena, A.m * A.height) if has_lows else NULL


cdef inline bint pack_columns(Matrix *A, Table *given) noexcept nogil:
    """False if an entry is not finite, or so large or small that scaling might round."""
    cdef Py_ssize_t i, j, first, last
    cdef double *entries
    cdef double norm
    cdef bint ordinary = True
    memset(A.squares, 0, 8 * A.width)
    memset(A.last_rows, 0, 8 * A.equalities * A.width)
    memset(A.has_gram_row, 0, A.m)
    for j in range(A.m):
        entries, first, last = column(A, j), 0, A.n
        memset(entries + A.height - BLOCK, 0, 8 * BLOCK)
        for i in range(A.n):
            entries[i] = read(given, i, j)
            ordinary &= (entries[i] == 0) | (fabs(entries[i]) > 2.0**-850)
        while last > 0 and entries[last - 1] == 0:
            last -= 1
        while first < last and entries[first] == 0:
            first += 1
        A.first[j], A.last[j] = first // BLOCK * BLOCK, in_blocks(last)
        norm = norm_up(entries, A.height) if last else 0.75
        if not (ordinary and SMALLEST < norm < LARGEST):
            return False
        A.factors[j] = 1 / power_above(norm)
        set_multiple(entries, entries, A.factors[j], A.height)
        A.squares[j] = column_dot(A, j, entries)
        for i in range(A.equalities):
            equality(A, i)[j] = entries[own_rows(A) + i]
    return True


cdef inline bint is_zero(double *vector, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        if vector[i] != 0:
            return False
    return True


cdef inline bint are_low_parts(double *low, double *high, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint are_small = True
    for i in range(length):
        are_small &= fabs(low[i]) <= UNIT * fabs(high[i])
    return are_small


cdef inline bint pack_lows(Matrix *A, Table *given) noexcept nogil:
    """After the columns. False if a low part is too large, or is in the row of an equality."""
    cdef Py_ssize_t i, j
    cdef double *lows
    memset(A.lows, 0, 8 * A.m * A.height)
    for j in range(A.m):
        lows = A.lows + j * A.height
        for i in range(A.n):
            lows[i] = read(given, i, j) * A.factors[j]
        if not (are_low_parts(lows, column(A, j), A.n) and is_zero(lows + own_rows(A), A.equalities)):
            return False
    return True


cdef inline bint is_ordinary(double bound) noexcept nogil:
    return bound == 0 or SMALLEST < fabs(bound) < LARGEST or fabs(bound) == INFINITY


cdef inline double pack_point(Region *region, Trial *trial) noexcept nogil:
    """Scale z, and the bounds with it. Returns the unit of length, or 0 to decline.

    An entry of z may underflow, by less than any bound's `up` adds. A bound or a level cannot.
    """
    cdef Matrix *A = &region.A
    cdef Py_ssize_t j
    cdef double unit, size, resting
    for j in range(A.equalities):
        trial.z[own_rows(A) + j] = region.levels[j]
    size = norm_up(trial.z, A.height)
    if not size < LARGEST or (trial.z_low and not are_low_parts(trial.z_low, trial.z, A.n)):
        return 0
    if not region.is_cone:
        for j in range(A.m):
            resting = min(max(0.0, region.lower[j]), region.upper[j])
            size = max(size, fabs(resting) / A.factors[j])
    if not SMALLEST < size < LARGEST:
        return 0
    unit = power_above(size)
    set_multiple(trial.z, trial.z, 1 / unit, A.height)
    if trial.z_low:
        set_multiple(trial.z_low, trial.z_low, 1 / unit, A.height)
    if not region.is_cone:
        for j in range(A.m):
            trial.lower[j] = region.lower[j] / (A.factors[j] * unit)
            trial.upper[j] = region.upper[j] / (A.factors[j] * unit)
    return unit

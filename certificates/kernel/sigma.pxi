# Proved lower bounds on the smallest singular value of some columns. 0 declines.

cdef struct Scratch:
    # For at most min(n, m) columns.
    double *triangle
    double *inverse
    double *vectors
    double *weights
    double **rows


cdef inline void lay_out_scratch(Scratch *scratch, Matrix *A, Arena *arena) noexcept nogil:
    cdef Py_ssize_t rank = min(A.n, A.m)
    scratch.weights = doubles(arena, rank)
    scratch.rows = <double **> carve(arena, rank * sizeof(double *))
    scratch.triangle = doubles(arena, rank * in_blocks(rank))
    scratch.inverse = doubles(arena, rank * in_blocks(rank))
    scratch.vectors = doubles(arena, rank * A.height)


cdef inline Py_ssize_t in_blocks(Py_ssize_t count) noexcept nogil:
    return (count + BLOCK - 1) // BLOCK * BLOCK


cdef inline bint is_definite(Scratch *scratch, Py_ssize_t k) noexcept nogil:
    """Whether Cholesky's method ends on the symmetric matrix C in `triangle`, which it overwrites.

    Then C = RᵀR + E with |E| ≤ γ|R|ᵀ|R|, so λ_min(C) ≥ −γ·trace(C)/(1 − γ), for γ = gamma(k + 2).
    """
    cdef Py_ssize_t i, j, first, count, stride = in_blocks(k)
    cdef double *entries
    for j in range(k):
        first, count = j // BLOCK * BLOCK, 0
        entries = scratch.triangle + j * stride + first
        for i in range(j):
            scratch.rows[count] = scratch.triangle + i * stride + first
            scratch.weights[count] = -scratch.triangle[i * stride + j]
            count += scratch.weights[count] != 0
        combine(entries, entries, scratch.rows, scratch.weights, count, stride - first)
        if not entries[j - first] > 2.0**-200:
            return False
        set_multiple(entries, entries, 1 / sqrt(entries[j - first]), stride - first)
    return True


cdef inline double gram_error(Matrix *A, Py_ssize_t k, double trace) noexcept nogil:
    """What forming a Gram matrix, shifting it and factoring it can hide of its least eigenvalue."""
    return up(1.01 * (gamma_of(A.n) + gamma_of(k + 3)) * trace)


cdef inline double despite_lows(Matrix *A, Py_ssize_t k, double sigma) noexcept nogil:
    """From the σ of k columns' high parts, which are within 2u√k of the columns (Weyl)."""
    return max(sigma - 2 * UNIT * sqrt(<double> k), 0.0) if A.lows else sigma


cdef inline double sigma_by_gram(
    Matrix *A, Scratch *scratch, int *chosen, Py_ssize_t k, double shift
) noexcept nogil:
    """About √shift, if that is small enough. A shift of 0 asks for the least that can succeed."""
    cdef Py_ssize_t i, j, stride = in_blocks(k)
    cdef double *entries
    cdef double *products
    shift = max(shift, 2 * gram_error(A, k, k))
    for i in range(k):
        entries, products = scratch.triangle + i * stride, gram_row(A, chosen[i])
        for j in range(i // BLOCK * BLOCK, stride):
            entries[j] = products[chosen[j]] if j < k else 0
        entries[i] -= shift
    return despite_lows(A, k, 0.7 * sqrt(shift)) if is_definite(scratch, k) else 0


cdef inline double sigma_by_preconditioning(
    Matrix *A, Scratch *scratch, int *chosen, Py_ssize_t k
) noexcept nogil:
    """For any square X, σ_min(H) ≥ σ_min(HX)/‖X‖. Gram and Schmidt's method only proposes X."""
    cdef Py_ssize_t i, j, stride = in_blocks(k), height = A.height
    cdef double part, norm, trace = 0
    cdef double *X = scratch.inverse
    cdef double *Y = scratch.vectors
    memset(X, 0, 8 * k * stride)
    for j in range(k):
        memcpy(Y + j * height, column(A, chosen[j]), 8 * height)
        X[j * stride + j] = 1
        for i in range(j):
            part = dot(Y + i * height, Y + j * height, 0, height)
            add_multiple(Y + j * height, Y + i * height, -part, 0, height)
            add_multiple(X + j * stride, X + i * stride, -part, 0, stride)
        part = sqrt(dot(Y + j * height, Y + j * height, 0, height))
        if not part > 16 * UNIT:
            return 0
        set_multiple(Y + j * height, Y + j * height, 1 / part, height)
        set_multiple(X + j * stride, X + j * stride, 1 / part, stride)
    norm = norm_up(X, k * stride)
    if not up(gamma_of(k) * sqrt(<double> k) * norm) <= 0.25:  # ‖Y − HX‖
        return 0
    for j in range(k):
        scratch.rows[j] = column(A, chosen[j])
    for j in range(k):
        combine(Y + j * height, NULL, scratch.rows, X + j * stride, j + 1, height)
    memset(scratch.triangle, 0, 8 * k * stride)
    for i in range(k):
        for j in range(i, k):
            scratch.triangle[i * stride + j] = dot(Y + i * height, Y + j * height, 0, height)
        trace += scratch.triangle[i * stride + i]
        scratch.triangle[i * stride + i] -= 0.5
    if gram_error(A, k, trace) <= 0.25 and is_definite(scratch, k):  # σ_min(Y) ≥ 1/2
        return despite_lows(A, k, 0.24 / norm)
    return 0


cdef inline double sharp_sigma(
    Matrix *A, Scratch *scratch, int *chosen, Py_ssize_t k
) noexcept nogil:
    """Within a factor of about 20 of the true value, as a rule."""
    cdef double sigma, shift = 2.0**-8
    while shift > 2 * gram_error(A, k, k):
        sigma = sigma_by_gram(A, scratch, chosen, k, shift)
        if sigma:
            return sigma
        shift *= 2.0**-8
    return sigma_by_preconditioning(A, scratch, chosen, k)

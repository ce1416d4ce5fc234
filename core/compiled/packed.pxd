# The declarations of lanes.h and packed.h, which explain them.

cdef extern from "packed.h" nogil:
    enum: BLOCK
    enum: MOST_EQUALITIES
    const double UNIT

    ctypedef struct Matrix:
        Py_ssize_t n, m, height, width
        double *columns
        double *lows
        int *first
        int *last
        double *squares
        double *factors
        double *gram
        char *has_gram_row
        double *gram_rests
        bint has_gram_rests
        int equalities
        double *last_rows
        int edition
        bint wide

    ctypedef struct Trial:
        double *z
        double *lower
        double *upper
        char *start
        bint careful, classic
        double *high
        double *low
        double multiplier_high[MOST_EQUALITIES]
        double multiplier_low[MOST_EQUALITIES]
        int steps
        bint spans_all
        double *z_low
        bint exacting
        const double *products

    ctypedef struct Proposer:
        void *(*open)(Matrix *) noexcept nogil
        int (*propose)(void *, Trial *) noexcept nogil

    ctypedef struct Arena:
        char *base
        size_t used

    double fma "__builtin_fma"(double, double, double)
    double up(double)
    double gamma_of(Py_ssize_t)
    double power_above(double)
    double two_sum(double, double, double *rest)
    double dot(const double *, const double *, Py_ssize_t first, Py_ssize_t last)
    double norm_up(const double *, Py_ssize_t)
    void set_multiple(double *out, const double *, double, Py_ssize_t)
    void add_multiple(double *out, const double *, double, Py_ssize_t first, Py_ssize_t last)
    void add_squares(double *out, const double *, double sign, Py_ssize_t)
    void combine(
        double *out, const double *start, double **rows, const double *, Py_ssize_t, Py_ssize_t
    )
    void transpose_four(double *out, Py_ssize_t height, const char *rows, Py_ssize_t down)
    void prefetch(const char *start, Py_ssize_t offset)
    void rotate(double *, double *, double cosine, double sine, Py_ssize_t)
    Py_ssize_t best_gain(
        const double *slack, const double *rising, const double *falling, const double *lengths,
        const double *divisors, double noise, double shortest, Py_ssize_t,
    )
    double precise_dot(
        const double *, const double *high, const double *low, double P, Py_ssize_t, Py_ssize_t
    )
    double pair_dot(const double *, const double *, double P, Py_ssize_t, Py_ssize_t, double *rest)
    void start_sums(double *sums, double *rests, const double *, double P, Py_ssize_t)
    void add_to_sums(
        double *sums, double *rests, const double *, double high, double low, Py_ssize_t, Py_ssize_t
    )
    void finish_sums(double *sums, double *rests, double P, Py_ssize_t)
    void add_to_pairs(double *high, double *low, const double *small, Py_ssize_t)
    void multiply_pairs(
        double *high, double *low, const double *a_high, const double *a_low,
        const double *b_high, const double *b_low, Py_ssize_t,
    )
    bint has_wide_lanes()
    void run_kernel(void *job, bint wide)

    double *column(const Matrix *, Py_ssize_t)
    Py_ssize_t own_rows(const Matrix *)
    double *equality(const Matrix *, Py_ssize_t)
    double column_dot(const Matrix *, Py_ssize_t, const double *)
    double low_dot(const Matrix *, Py_ssize_t, const double *)
    double precise_slack(const Matrix *, Py_ssize_t, const double *high, const double *low, double P)
    void column_pair_dots(const Matrix *, const double *, double *sums, double *rests)
    double *gram_row(Matrix *, Py_ssize_t)
    bint suits_gram_rests(const Matrix *)
    void find_gram_rests(Matrix *)
    double residual_offset(const Matrix *, const Trial *)
    double residual_error(const Matrix *, const Trial *, double terms, double P)
    double precise_residual(const Matrix *, const Trial *, double *high, double *low)
    char *allocate(size_t)
    void *carve(Arena *, size_t)
    double *doubles(Arena *, size_t)

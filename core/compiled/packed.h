/* What passes between the two kernels. All is scaled: no column, and no z, is longer than 1. */
#ifndef SIMCONE_PACKED_H
#define SIMCONE_PACKED_H

#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "lanes.h"

#define MOST_EQUALITIES 16
#define TALL 96 /* rows, from which it pays to look for columns that can share a pass */

typedef struct {
    Py_ssize_t n, m;
    Py_ssize_t height, width; /* n and m + 1 + equalities, rounded up to blocks; all padding is 0 */
    double *columns;          /* m of them, each of `height` entries */
    double *lows;             /* their low parts, or NULL if doubles hold A */
    int *first, *last;        /* the blocks outside which a column is 0 */
    double *squares;          /* the columns' squared norms */
    double *factors;          /* the powers of two by which the columns were scaled */
    double *gram;             /* m rows of `width` entries; see gram_row */
    char *has_gram_row;
    double *gram_rests;       /* what rounding took from `gram`; see find_gram_rests */
    int has_gram_rests;
    int equalities;           /* how many of the last rows must be met exactly */
    double *last_rows;        /* those rows, each of `width` entries */
    int edition;              /* it changes whenever the columns do, as under another point's weights */
    int wide;                 /* whether to use AVX2 */
} Matrix;

/* One point and its bounds, which may be infinite, and the coefficients proposed for it. */
typedef struct {
    double *z, *lower, *upper;
    char *start;   /* a mask of variables to free first, or NULL */
    int careful;   /* whether to work on A itself, since its Gram matrix was not enough */
    int classic;   /* whether to take Lawson and Hanson's own path, among many solutions */
    double *high, *low;
    double multiplier_high[MOST_EQUALITIES], multiplier_low[MOST_EQUALITIES];
    int steps;
    int spans_all; /* advice: the face spans every column but for rounding, so none can gain */
    double *z_low; /* the low parts of z, or NULL if doubles hold it */
    int exacting;  /* whether to follow slacks that are as small as rounding errors */
    const double *products; /* `column_pair_dots` of z, as two rows, or NULL if they are not known */
} Trial;

/* A solver, as the judge is handed it. Nothing that it proposes is trusted. */
typedef struct {
    void *(*open)(Matrix *);          /* work space, to be released by free(); NULL if out of memory */
    int (*propose)(void *, Trial *);  /* whether it has filled in the coefficients */
} Proposer;

INLINE double *column(const Matrix *A, Py_ssize_t j) { return A->columns + j * A->height; }

INLINE Py_ssize_t own_rows(const Matrix *A) { return A->n - A->equalities; }

INLINE double *equality(const Matrix *A, Py_ssize_t i) { return A->last_rows + i * A->width; }

INLINE double column_dot(const Matrix *A, Py_ssize_t j, const double *v) {
    return dot(column(A, j), v, A->first[j], A->last[j]);
}

/* The plain product of a column's low parts with v. */
INLINE double low_dot(const Matrix *A, Py_ssize_t j, const double *v) {
    return dot(A->lows + j * A->height, v, A->first[j], A->last[j]);
}

/* A column times high + low. With low parts, the error is at most twice that of precise_dot. */
INLINE double precise_slack(
    const Matrix *A, Py_ssize_t j, const double *high, const double *low, double P
) {
    double slack = precise_dot(column(A, j), high, low, P, A->first[j], A->last[j]);
    return A->lows ? slack + low_dot(A, j, high) : slack;
}

/* The high parts of each column times v, as sums and rests. v must be no longer than 1. */
INLINE void column_pair_dots(const Matrix *A, const double *v, double *sums, double *rests) {
    for (Py_ssize_t j = 0; j < A->m;) {
        Py_ssize_t first = A->first[j], last = A->last[j], alike = 1;
        while (alike < 4 && j + alike < A->m) {
            if (A->first[j + alike] != first || A->last[j + alike] != last) break;
            alike++;
        }
        if (alike == 4) {
            pair_dots(sums + j, rests + j, column(A, j), A->height, v, 4, first, last);
            j += 4;
        } else {
            sums[j] = pair_dot(column(A, j), v, 4, first, last, rests + j);
            j++;
        }
    }
}

/* Computed on first use. A matrix that threads share has all its rows already. */
INLINE double *gram_row(Matrix *A, Py_ssize_t j) {
    double *row = A->gram + j * A->width;
    if (A->has_gram_row[j]) return row;
    for (Py_ssize_t i = 0; i < A->m; i++)
        row[i] = A->has_gram_row[i] ? A->gram[i * A->width + j] : column_dot(A, i, column(A, j));
    for (Py_ssize_t i = A->m; i < A->width; i++) row[i] = 0;
    A->has_gram_row[j] = 1;
    return row;
}

/* On a tall, narrow matrix a proposer refines many points more quickly by these than by A. */
INLINE int suits_gram_rests(const Matrix *A) { return A->m <= 64 && A->n >= 3 * A->m; }

INLINE void find_gram_rests(Matrix *A) {
    memset(A->gram_rests, 0, 8 * A->m * A->width);
    for (Py_ssize_t j = 0; j < A->m; j++)
        for (Py_ssize_t i = 0; i <= j; i++) {
            double rest, sum = pair_dot(column(A, i), column(A, j), 4, A->first[j], A->last[j], &rest);
            rest += sum - gram_row(A, j)[i];
            if (A->lows) rest += low_dot(A, i, column(A, j)) + low_dot(A, j, column(A, i));
            A->gram_rests[j * A->width + i] = A->gram_rests[i * A->width + j] = rest;
        }
    A->has_gram_rests = 1;
}

/* Takes from precise sums the nonzero terms from column *next on, while they fill the same blocks
 * and are at most three. Moves *next past them, and returns their number.
 */
INLINE int subtract_columns(
    const Matrix *A, const Trial *trial, Py_ssize_t *next, double *sums, double *rests
) {
    const double *a[3];
    double high[3], low[3];
    Py_ssize_t j = *next, first = 0, last = 0;
    int count = 0;
    for (; j < A->m && count < 3; j++) {
        if (trial->high[j] == 0) continue;
        if (count && (A->first[j] != first || A->last[j] != last)) break;
        first = A->first[j], last = A->last[j];
        a[count] = column(A, j), high[count] = -trial->high[j], low[count] = -trial->low[j];
        count++;
    }
    if (count == 1) add_several_to_sums(sums, rests, a, high, low, first, last, 1);
    if (count == 2) add_several_to_sums(sums, rests, a, high, low, first, last, 2);
    if (count == 3) add_several_to_sums(sums, rests, a, high, low, first, last, 3);
    *next = j;
    return count;
}

/* The P of precise sums of x times entries of at most 1, or inf if x is too large. */
INLINE double residual_offset(const Matrix *A, const Trial *trial) {
    double size = 1;
    for (Py_ssize_t j = 0; j < A->m; j++) size += fabs(trial->high[j]);
    return size < 0x1p60 ? 4 * power_above(up(size)) : INFINITY;
}

/* What `precise_residual` returns for an x with so many nonzero `terms`. */
INLINE double residual_error(const Matrix *A, const Trial *trial, double terms, double P) {
    double factor = A->lows || trial->z_low ? 9 : 3;
    return up(sqrt((double)A->n) * factor * (terms + 2) * (terms + 2) * UNIT * UNIT * P);
}

/* z - Ax as pairs, and a bound on the norm of its error; that is inf if x is too large.
 *
 * x must be pairs with |low| <= u |high|. Entries of A and z are at most 1, so no partial sum is
 * above 1 + sum |x|. Low parts of A or z triple the bound; see docs/proofs.md.
 */
INLINE double precise_residual(const Matrix *A, const Trial *trial, double *high, double *low) {
    double P = residual_offset(A, trial), terms = 0;
    if (P == INFINITY) return INFINITY;
    start_sums(high, low, trial->z, P, A->height);
    if (A->height >= TALL && !A->lows) {
        for (Py_ssize_t j = 0; j < A->m;) terms += subtract_columns(A, trial, &j, high, low);
    } else {
        for (Py_ssize_t j = 0; j < A->m; j++) {
            if (trial->high[j] == 0) continue;
            add_to_sums(
                high, low, column(A, j), -trial->high[j], -trial->low[j], A->first[j], A->last[j]
            );
            if (A->lows)
                add_multiple(low, A->lows + j * A->height, -trial->high[j], A->first[j], A->last[j]);
            terms++;
        }
    }
    finish_sums(high, low, P, A->height);
    if (trial->z_low) add_to_pairs(high, low, trial->z_low, A->height);
    return residual_error(A, trial, terms, P);
}

/* As malloc. Touching a large block in small pages can take longer than the work on it. */
static inline char *allocate(size_t bytes) {
    char *block = malloc(bytes);
#ifdef MADV_HUGEPAGE
    size_t skipped = -(uintptr_t)block % 4096;
    if (block && bytes >= 1 << 22) madvise(block + skipped, bytes - skipped, MADV_HUGEPAGE);
#endif
    return block;
}

/* AddressSanitizer sees only whole allocations, so under it a poisoned gap follows each part. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define GAP 256
#else
#define ASAN_POISON_MEMORY_REGION(address, bytes) ((void)0)
#define GAP 0
#endif

/* Consecutive parts of one allocation. With a NULL base, this only adds up their sizes. */
typedef struct {
    char *base;
    size_t used;
} Arena;

INLINE void *carve(Arena *arena, size_t bytes) {
    uintptr_t aligned = ((uintptr_t)arena->base + 63) / 64 * 64, at = aligned + arena->used;
    size_t taken = (bytes + 63) / 64 * 64 + GAP;
    if (arena->base) ASAN_POISON_MEMORY_REGION((char *)at + bytes, taken - bytes);
    arena->used += taken;
    return (void *)at;
}

INLINE double *doubles(Arena *arena, size_t count) { return carve(arena, 8 * count); }

#endif

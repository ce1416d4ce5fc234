/* Loops over vectors of doubles, for both kernels. Every length is a multiple of BLOCK.
 *
 * The order of the operations is fixed by this text, so each machine gives the same bits.
 * docs/proofs.md derives the error bounds, with u = 2^-53.
 */
#ifndef SIMCONE_LANES_H
#define SIMCONE_LANES_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Method 16 differs from 0 only for _Float16 (ISO/IEC TS 18661-3): neither widens a double. */
#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || (FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16)
#error "the kernels need plain IEEE doubles"
#endif

#define BLOCK 8
#define UNIT 0x1p-53
#define INLINE static inline __attribute__((always_inline))

typedef double lanes __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t masks __attribute__((vector_size(32), aligned(8), may_alias));
#define AT(address) (*(lanes *)(address))

INLINE lanes spread(double v) { return (lanes){v, v, v, v}; }
INLINE double total(lanes v) { return (v[0] + v[2]) + (v[1] + v[3]); }
INLINE lanes choose(masks m, lanes a, lanes b) { return (lanes)((m & (masks)a) | (~m & (masks)b)); }

INLINE lanes fused(lanes a, lanes b, lanes c) {
    lanes result;
    for (int l = 0; l < 4; l++) result[l] = __builtin_fma(a[l], b[l], c[l]);
    return result;
}

/* An upper bound on a computed expression of nonnegative terms, as `up` in rounding.py. */
INLINE double up(double v) { return v * (1 + 0x1p-20) + 0x1p-400; }
INLINE double gamma_of(Py_ssize_t length) { return length * 0x1p-52 * (1 + 0x1p-20); }

/* The least power of two above a positive normal number. */
INLINE double power_above(double v) {
    uint64_t bits;
    memcpy(&bits, &v, 8);
    bits &= 0x7ff0000000000000u;
    memcpy(&v, &bits, 8);
    return 2 * v;
}

/* Knuth's sum: the result and *rest add up to a + b exactly. */
INLINE double two_sum(double a, double b, double *rest) {
    double sum = a + b, part = sum - a;
    *rest = (a - (sum - part)) + (b - part);
    return sum;
}

INLINE double dot(const double *a, const double *b, Py_ssize_t first, Py_ssize_t last) {
    lanes even = spread(0), odd = even;
    for (Py_ssize_t i = first; i < last; i += BLOCK) {
        even = fused(AT(a + i), AT(b + i), even);
        odd = fused(AT(a + i + 4), AT(b + i + 4), odd);
    }
    return total(even + odd);
}

INLINE double norm_up(const double *a, Py_ssize_t length) { return up(sqrt(dot(a, a, 0, length))); }

INLINE void set_multiple(double *out, const double *a, double weight, Py_ssize_t length) {
    for (Py_ssize_t i = 0; i < length; i += 4) AT(out + i) = AT(a + i) * weight;
}

INLINE void add_multiple(
    double *out, const double *a, double weight, Py_ssize_t first, Py_ssize_t last
) {
    for (Py_ssize_t i = first; i < last; i += 4)
        AT(out + i) = fused(AT(a + i), spread(weight), AT(out + i));
}

INLINE void add_squares(double *out, const double *a, double sign, Py_ssize_t length) {
    for (Py_ssize_t i = 0; i < length; i += 4)
        AT(out + i) = fused(AT(a + i) * sign, AT(a + i), AT(out + i));
}

INLINE void combine_part(
    double *out, const double *start, double *const *rows, const double *weights,
    Py_ssize_t count, Py_ssize_t at, const int vectors
) {
    lanes sums[8];
    for (int v = 0; v < vectors; v++) sums[v] = start ? AT(start + at + 4 * v) : spread(0);
    for (Py_ssize_t i = 0; i < count; i++)
        for (int v = 0; v < vectors; v++)
            sums[v] = fused(AT(rows[i] + at + 4 * v), spread(weights[i]), sums[v]);
    for (int v = 0; v < vectors; v++) AT(out + at + 4 * v) = sums[v];
}

/* out = start + the rows times their weights. `start` may be NULL, or `out` itself. */
INLINE void combine(
    double *out, const double *start, double *const *rows, const double *weights,
    Py_ssize_t count, Py_ssize_t length
) {
    Py_ssize_t at = 0;
    for (; at + 32 <= length; at += 32) combine_part(out, start, rows, weights, count, at, 8);
    if (length - at == 24) combine_part(out, start, rows, weights, count, at, 6);
    if (length - at == 16) combine_part(out, start, rows, weights, count, at, 4);
    if (length - at == 8) combine_part(out, start, rows, weights, count, at, 2);
}

/* Four rows of four doubles, `down` bytes apart and of any alignment, become columns of `out`. */
INLINE void transpose_four(double *out, Py_ssize_t height, const char *rows, Py_ssize_t down) {
    lanes a, b, c, d;
    memcpy(&a, rows, 32);
    memcpy(&b, rows + down, 32);
    memcpy(&c, rows + 2 * down, 32);
    memcpy(&d, rows + 3 * down, 32);
    lanes even_ab = {a[0], b[0], a[2], b[2]}, odd_ab = {a[1], b[1], a[3], b[3]};
    lanes even_cd = {c[0], d[0], c[2], d[2]}, odd_cd = {c[1], d[1], c[3], d[3]};
    AT(out) = (lanes){even_ab[0], even_ab[1], even_cd[0], even_cd[1]};
    AT(out + height) = (lanes){odd_ab[0], odd_ab[1], odd_cd[0], odd_cd[1]};
    AT(out + 2 * height) = (lanes){even_ab[2], even_ab[3], even_cd[2], even_cd[3]};
    AT(out + 3 * height) = (lanes){odd_ab[2], odd_ab[3], odd_cd[2], odd_cd[3]};
}

/* A hint, which reads nothing: the address may be past the end of an array. */
INLINE void prefetch(const char *start, Py_ssize_t offset) {
    __builtin_prefetch((const void *)((uintptr_t)start + offset), 0, 2);
}

INLINE void rotate(double *a, double *b, double cosine, double sine, Py_ssize_t length) {
    for (Py_ssize_t i = 0; i < length; i += 4) {
        lanes x = AT(a + i), y = AT(b + i);
        AT(a + i) = fused(x, spread(cosine), y * sine);
        AT(b + i) = fused(y, spread(cosine), x * -sine);
    }
}

/* The index with the largest gain^2 / length, or -1 if no gain is above `noise`.
 *
 * A gain is slack * rising or -slack * falling. A length of `shortest` or less rules it out.
 */
INLINE Py_ssize_t best_gain(
    const double *slack, const double *rising, const double *falling, const double *lengths,
    const double *divisors, double noise, double shortest, Py_ssize_t length
) {
    /* The last 16 bits of a score give way to its index, so one maximum finds both. */
    masks label = {0xffff, 0xfffe, 0xfffd, 0xfffc};
    lanes best = spread(0);
    for (Py_ssize_t i = 0; i < length; i += 4, label -= 4) {
        lanes s = AT(slack + i), gain = s * choose(s > 0, AT(rising + i), -AT(falling + i));
        masks score = ((masks)(gain * gain / AT(divisors + i)) & ~0xffff) | label;
        lanes allowed = (lanes)(score & (gain > noise) & (AT(lengths + i) > shortest));
        best = choose(allowed > best, allowed, best);
    }
    int64_t top = 0;
    for (int l = 0; l < 4; l++) top = ((masks)best)[l] > top ? ((masks)best)[l] : top;
    return top ? 0xffff - (top & 0xffff) : -1;
}

/* Precise sums. A sum starts at the offset 1.5 P, for a power of two P that is at least four times
 * any partial sum. It then stays between P and 2 P, so the part of a product that it takes in is
 * an exact difference, and a second fused operation gives the rest, of size at most u P.
 */
INLINE void take_in(lanes *sum, lanes *rests, lanes a, lanes high, lanes low) {
    lanes next = fused(a, high, *sum);
    *rests += fused(a, low, fused(a, high, *sum - next));
    *sum = next;
}

INLINE void start_sums(double *sums, double *rests, const double *z, double P, Py_ssize_t length) {
    for (Py_ssize_t i = 0; i < length; i += 4) {
        AT(sums + i) = AT(z + i) + 1.5 * P;
        AT(rests + i) = AT(z + i) - (AT(sums + i) - 1.5 * P);
    }
}

INLINE void add_to_sums(
    double *sums, double *rests, const double *a, double high, double low,
    Py_ssize_t first, Py_ssize_t last
) {
    for (Py_ssize_t i = first; i < last; i += 4)
        take_in(&AT(sums + i), &AT(rests + i), AT(a + i), spread(high), spread(low));
}

/* `add_to_sums` for one to three vectors in turn, with the same bits, in one pass over the sums.
 *
 * Here and in `pair_dots`, GCC makes slow code of a loop over the vectors.
 */
INLINE void add_several_to_sums(
    double *sums, double *rests, const double *const *a, const double *high, const double *low,
    Py_ssize_t first, Py_ssize_t last, const int count
) {
    const int second = count > 1, third = count - 1;
    const double *a0 = a[0], *a1 = a[second], *a2 = a[third];
    lanes high0 = spread(high[0]), high1 = spread(high[second]), high2 = spread(high[third]);
    lanes low0 = spread(low[0]), low1 = spread(low[second]), low2 = spread(low[third]);
    for (Py_ssize_t i = first; i < last; i += 4) {
        lanes sum = AT(sums + i), rest = AT(rests + i);
        take_in(&sum, &rest, AT(a0 + i), high0, low0);
        if (count > 1) take_in(&sum, &rest, AT(a1 + i), high1, low1);
        if (count > 2) take_in(&sum, &rest, AT(a2 + i), high2, low2);
        AT(sums + i) = sum;
        AT(rests + i) = rest;
    }
}

/* Leaves each sum as a pair of doubles. After N terms it errs by at most 3 (N + 2)^2 u^2 P. */
INLINE void finish_sums(double *sums, double *rests, double P, Py_ssize_t length) {
    for (Py_ssize_t i = 0; i < length; i += 4) {
        lanes a = AT(sums + i) - 1.5 * P, b = AT(rests + i), sum = a + b, part = sum - a;
        AT(sums + i) = sum;
        AT(rests + i) = (a - (sum - part)) + (b - part);
    }
}

/* Adds `small` to pairs of doubles. The one rounding errs by at most u (|low| + |small|). */
INLINE void add_to_pairs(double *high, double *low, const double *small, Py_ssize_t length) {
    for (Py_ssize_t i = 0; i < length; i += 4) {
        lanes a = AT(high + i), b = AT(low + i) + AT(small + i), sum = a + b, part = sum - a;
        AT(high + i) = sum;
        AT(low + i) = (a - (sum - part)) + (b - part);
    }
}

/* The products of two vectors of pairs, each within 7 u^2 of its size or within LEAST_PRODUCT.
 * A product is 0 only if a factor is. `a_low` may be NULL.
 */
#define LEAST_PRODUCT 0x1p-1000
INLINE void multiply_pairs(
    double *high, double *low, const double *a_high, const double *a_low,
    const double *b_high, const double *b_low, Py_ssize_t length
) {
    for (Py_ssize_t i = 0; i < length; i += 4) {
        lanes a = AT(a_high + i), b = AT(b_high + i), product = a * b;
        lanes rest = fused(a, AT(b_low + i), fused(a, b, -product));
        if (a_low) rest = fused(AT(a_low + i), b, rest);
        lanes sum = product + rest;
        masks is_lost = ((lanes)((masks)sum & INT64_MAX) < LEAST_PRODUCT) & (a != 0) & (b != 0);
        AT(high + i) = choose(is_lost, spread(LEAST_PRODUCT), sum);
        AT(low + i) = choose(is_lost, spread(0), rest - (sum - product));
    }
}

/* a . (high + low) over N entries, with an error of at most (N + 16)^2 u^2 P + u |result|. */
INLINE double precise_dot(
    const double *a, const double *high, const double *low, double P,
    Py_ssize_t first, Py_ssize_t last
) {
    lanes even = spread(1.5 * P), odd = even, even_rests = spread(0), odd_rests = even_rests;
    for (Py_ssize_t i = first; i < last; i += BLOCK) {
        take_in(&even, &even_rests, AT(a + i), AT(high + i), AT(low + i));
        take_in(&odd, &odd_rests, AT(a + i + 4), AT(high + i + 4), AT(low + i + 4));
    }
    return total((even - 1.5 * P) + (odd - 1.5 * P)) + total(even_rests + odd_rests);
}

/* a . b as the result plus *rest, over N entries. For P = 4 it errs by at most 5 (N + 4)^2 u^2. */
INLINE double pair_dot(
    const double *a, const double *b, double P, Py_ssize_t first, Py_ssize_t last, double *rest
) {
    lanes start = spread(1.5 * P), sums[4] = {start, start, start, start}, rests[4] = {0};
    for (Py_ssize_t i = first; i < last; i += 2 * BLOCK)
        for (int v = 0; v < 4; v++) {
            if (v == 2 && i + BLOCK == last) break;
            lanes x = AT(a + i + 4 * v), y = AT(b + i + 4 * v), next = fused(x, y, sums[v]);
            rests[v] += fused(x, y, sums[v] - next);
            sums[v] = next;
        }
    *rest = total((rests[0] + rests[1]) + (rests[2] + rests[3]));
    return total(((sums[0] - start) + (sums[1] - start)) + ((sums[2] - start) + (sums[3] - start)));
}

INLINE void take_in_product(lanes *sum, lanes *rests, lanes a, lanes b) {
    lanes next = fused(a, b, *sum);
    *rests += fused(a, b, *sum - next);
    *sum = next;
}

/* `pair_dot` for four vectors that start `height` apart, in one pass over b. */
INLINE void pair_dots(
    double *sums, double *rests, const double *a, Py_ssize_t height, const double *b, double P,
    Py_ssize_t first, Py_ssize_t last
) {
    lanes start = spread(1.5 * P), s0 = start, s1 = start, s2 = start, s3 = start;
    lanes r0 = spread(0), r1 = r0, r2 = r0, r3 = r0;
    for (Py_ssize_t i = first; i < last; i += 4) {
        take_in_product(&s0, &r0, AT(a + i), AT(b + i));
        take_in_product(&s1, &r1, AT(a + height + i), AT(b + i));
        take_in_product(&s2, &r2, AT(a + 2 * height + i), AT(b + i));
        take_in_product(&s3, &r3, AT(a + 3 * height + i), AT(b + i));
    }
    AT(sums) = (lanes){total(s0 - start), total(s1 - start), total(s2 - start), total(s3 - start)};
    AT(rests) = (lanes){total(r0), total(r1), total(r2), total(r3)};
}

/* Each kernel defines `kernel_body`. On x86-64 a second copy of all that it calls is compiled for
 * AVX2 and FMA, and chosen at run time. Elsewhere, and on older processors, there is one copy.
 */
static void kernel_body(void *job);

#ifdef __clang__ /* its `flatten` reaches only one level down */
#undef CYTHON_INLINE
#define CYTHON_INLINE inline __attribute__((always_inline))
#endif

#ifdef __x86_64__
__attribute__((target("avx2,fma"), flatten)) static void wide_body(void *job) { kernel_body(job); }
static inline int has_wide_lanes(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
#else
__attribute__((flatten)) static void wide_body(void *job) { kernel_body(job); }
static inline int has_wide_lanes(void) { return 0; }
#endif

static inline void run_kernel(void *job, int wide) { wide ? wide_body(job) : kernel_body(job); }

#endif

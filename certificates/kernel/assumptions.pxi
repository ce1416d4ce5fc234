# Tests of the arithmetic on which the bounds rest.

cdef extern from *:
    """
    static volatile double hidden_one = 1; /* so that the compiler cannot fold the tests away */
    """
    double hidden_one


cdef inline bint rounds_as_assumed() noexcept nogil:
    """Whether this thread rounds to nearest and underflows gradually. Each call tests it."""
    cdef double one = hidden_one
    cdef double tiny = one * 2.0**-1022 * 0.25
    return one + 1.5 * UNIT > one and one + 0.5 * UNIT == one and tiny * (4 * hidden_one) > 0


cdef inline bint computes_as_assumed() noexcept nogil:
    """Whether fma rounds once, the compiler neither fuses nor reorders, and precise sums are so."""
    cdef double a = hidden_one + 2.0**-30, b = hidden_one - 2.0**-30, rest
    cdef double left[BLOCK]
    cdef double high[BLOCK]
    cdef double low[BLOCK]
    cdef int i
    for i in range(BLOCK):
        left[i], high[i], low[i] = a if i % 2 else 1, b if i % 2 else -1, 2.0**-70 * (1 - i % 2)
    return (
        fma(a, b, -1) == -(2.0**-60)
        and (hidden_one + 2.0**-30) * b - 1 == 0
        and two_sum(2.0**-60 * hidden_one, a, &rest) == a
        and rest == 2.0**-60
        and precise_dot(left, high, low, 64, 0, BLOCK) == 2.0**-68 - 2.0**-58
    )

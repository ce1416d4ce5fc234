"""The compiled judge: the first rung of the ladder, for many points on one small matrix.

It scales each point, has a proposer solve for it, and bounds the error of what comes back.
"""

from cpython.buffer cimport PyBUF_RECORDS, PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

cimport cython
from packed cimport *

include "sigma.pxi"
include "equalities.pxi"
include "bounds.pxi"
include "packing.pxi"
include "weights.pxi"
include "answers.pxi"
include "gram.pxi"
include "audit.pxi"
include "nearest.pxi"
include "assumptions.pxi"


cpdef enum Goal:
    VERIFIED
    VERIFIED_POLAR  # the bound is for z − Ax
    STABLE
    STABLE_CLASSIC  # among many solutions, Lawson and Hanson's
    ROUNDED  # x and Ax as the nearest doubles


globals().update({member.name: int(member) for member in (*Fact, *Goal)})
globals().update({member.name: int(member) for member in (*Question, *Finding, *Mark)})
EQUALITIES = MOST_EQUALITIES


cdef enum Task:
    TEST
    PACK
    WEIGH
    SHARE
    SOLVE
    AUDIT
    RESTORE


cdef struct Job:
    Task task
    bint succeeded
    Region *region
    Case case
    Audit audit
    Goal goal
    Proposer *proposer
    void *work
    Table given, lows, starts, x, point, residual, facts, pairs
    double *gathered  # BLOCK points
    double *gathered_lows
    # If each point has weights of its own, `region` points at this one:
    Region weighted
    Table weights, weight_lows
    double *gathered_weights
    double *gathered_weight_lows
    Weighing weighing
    double *own_point
    char *start


cdef inline void lay_out_job(Job *job, Arena *arena) noexcept nogil:
    cdef Matrix *A = &job.region.A
    cdef Py_ssize_t entries = min(job.given.columns, BLOCK) * A.height
    job.gathered = doubles(arena, entries)
    job.gathered_lows = doubles(arena, entries) if job.lows.data else NULL
    job.own_point, job.start = doubles(arena, A.height), <char *> carve(arena, A.m)
    job.gathered_weights = doubles(arena, entries) if job.weights.data else NULL
    job.gathered_weight_lows = doubles(arena, entries) if job.weight_lows.data else NULL
    if job.region == &job.weighted:
        lay_out_weighted(&job.weighted, job.weighted.source, arena)
    if job.region.source:
        lay_out_weighing(&job.weighing, A, arena)
    lay_out_case(&job.case, A, arena)
    if job.task == AUDIT or (job.task == SOLVE and job.goal == ROUNDED):
        lay_out_audit(&job.audit, A, arena)


cdef inline void share(Job *job) noexcept nogil:
    cdef Matrix *A = &job.region.A
    cdef Py_ssize_t j
    for j in range(A.m):
        gram_row(A, j)
        job.case.chosen[j] = j
    if suits_gram_rests(A):
        find_gram_rests(A)
    if A.m <= A.n:
        job.region.sigma = sharp_sigma(A, &job.case.scratch, job.case.chosen, A.m)


cdef inline void gather(
    double *out, Py_ssize_t height, Table *points, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    """Points are read several at a time, since in C order they share their cache lines."""
    cdef Py_ssize_t i, j, done = 0, down = points.down
    cdef char *rows
    if not points.data:
        return
    if first == 0:
        memset(out, 0, 8 * count * height)
    while count == BLOCK and points.across == 8 and done + 4 <= points.rows:
        rows = points.data + done * down + 8 * first
        for i in range(4):  # the processor does not foresee so many streams
            prefetch(rows, i * down + 16 * BLOCK)
        transpose_four(out + done, height, rows, down)
        transpose_four(out + 4 * height + done, height, rows + 32, down)
        done += 4
    for i in range(done, points.rows):
        for j in range(count):
            out[j * height + i] = read(points, i, first + j)


cdef inline double *part_of(double *gathered, Py_ssize_t start) noexcept nogil:
    return gathered + start if gathered else NULL


cdef inline bint take_weights(Job *job, Py_ssize_t start) noexcept nogil:
    cdef double *lows = part_of(job.gathered_weight_lows, start)
    return find_roots(job.region, job.gathered_weights + start, lows) and weigh_columns(job.region)


cdef inline bint take_point(Job *job, Py_ssize_t start) noexcept nogil:
    """Make the gathered point that starts here the trial's, with any weights. False declines it."""
    cdef Trial *trial = &job.case.trial
    trial.z, trial.z_low = job.gathered + start, part_of(job.gathered_lows, start)
    if job.weights.data and not take_weights(job, start):
        return False
    return not job.region.source or weigh_point(&job.weighing, job.region, trial)


cdef inline void decline(Job *job, Py_ssize_t place) noexcept nogil:
    if job.task == AUDIT:
        write(&job.audit.findings, <int> IS_DECIDED, place, 0)
    else:
        write(&job.facts, <int> BOUND, place, INFINITY)


cdef inline void solve_all(Job *job) noexcept nogil:
    cdef Matrix *A = &job.region.A
    cdef Trial *trial = &job.case.trial
    cdef Py_ssize_t j, count, first = 0
    memset(trial.high, 0, 8 * A.width)
    for j in range(A.m):
        trial.lower[j], trial.upper[j] = 0, INFINITY
    trial.classic, trial.start = job.goal == STABLE_CLASSIC, job.start if job.starts.data else NULL
    trial.exacting = job.goal == ROUNDED
    job.case.shared_sigma = job.region.sigma
    while first < job.given.columns:
        count = min(job.given.columns - first, BLOCK)
        gather(job.gathered, A.height, &job.given, first, count)
        gather(job.gathered_lows, A.height, &job.lows, first, count)
        gather(job.gathered_weights, A.height, &job.weights, first, count)
        gather(job.gathered_weight_lows, A.height, &job.weight_lows, first, count)
        for j in range(count):
            if not take_point(job, j * A.height):
                decline(job, first + j)
            elif job.task == AUDIT:
                write(&job.audit.findings, <int> IS_DECIDED, first + j, audit_one(job, first + j))
            elif job.task == RESTORE:
                restore_one(job, first + j)
            else:
                solve_one(job, first + j)
        first += count


cdef inline bint is_for_later(Job *job) noexcept nogil:
    """Whether the caller wants a verified Ax, but only from `restore`."""
    return job.goal == VERIFIED and job.pairs.data and not (job.point.data or job.residual.data)


cdef inline void solve_one(Job *job, Py_ssize_t place) noexcept nogil:
    cdef Case *case = &job.case
    cdef Trial *trial = &case.trial
    cdef double distance, bound = INFINITY, unit = pack_point(job.region, trial)
    cdef Py_ssize_t j
    cdef bint careful, by_gram = is_for_later(job) and suits_gram_bound(case)
    write(&job.facts, <int> BOUND, place, INFINITY)
    trial.steps = 0
    if not unit:
        if job.region.is_cone and is_zero(trial.z, case.A.n):
            if not trial.z_low or is_zero(trial.z_low, case.A.n):
                put_zeros(job, place)
        return
    if trial.start:
        for j in range(case.A.m):
            trial.start[j] = job.starts.data[j * job.starts.down + place * job.starts.across]
    if by_gram:
        find_products(case)
    for careful in range(2):
        trial.careful, trial.spans_all = careful, False
        if not job.proposer.propose(job.work, trial):
            continue
        bound = bound_by_gram(case) * unit if by_gram else INFINITY
        if bound < INFINITY:
            put_coefficients(job, place, unit, bound)
            return
        if not find_residual(case):
            continue
        if job.goal == VERIFIED or job.goal == VERIFIED_POLAR:
            bound = verified_bound(case, job.own_point, job.goal == VERIFIED_POLAR) * unit
        elif job.goal == ROUNDED:
            bound = 1 if rounds_solution(&job.audit, case, job.own_point) else INFINITY
        else:
            bound = backward_bound(case, job.own_point)
        if bound < INFINITY and job.region.source:
            bound = with_plain_point(job, unit, bound)
        if bound < INFINITY:
            put_coefficients(job, place, unit, bound)
            put_point(job, place, unit)
            distance = own_norm(case.A, case.r_high) * unit * job.region.largest_root
            write(&job.facts, <int> DISTANCE, place, distance)
            return


cdef inline double with_plain_point(Job *job, double unit, double bound) noexcept nogil:
    """The bound under weights, once Ax is formed anew. inf if that errs by more than a rounding."""
    cdef Case *case = &job.case
    cdef bint is_stable = job.goal == STABLE or job.goal == STABLE_CLASSIC
    cdef double error = find_plain_point(&job.weighing, job.region, &case.trial, is_stable)
    cdef double least = error / UNIT
    if not (least <= own_norm(case.A, case.trial.z) or least <= own_norm(case.A, job.own_point)):
        return INFINITY
    return bound if is_stable else up(bound / unit + error) * unit * job.region.largest_root


cdef inline void restore_one(Job *job, Py_ssize_t place) noexcept nogil:
    """The steps by which `solve_one` came to the two vectors of a verified answer."""
    cdef Case *case = &job.case
    cdef Py_ssize_t j, m = case.A.m
    cdef double unit = pack_point(job.region, &case.trial)
    for j in range(m):
        case.trial.high[j] = read(&job.pairs, j, place)
        case.trial.low[j] = read(&job.pairs, m + j, place)
    if precise_residual(case.A, &case.trial, case.r_high, case.r_low) == INFINITY:
        return  # the point was declined
    find_point(case, job.own_point)
    put_point(job, place, unit)  # if z is 0, so is the unit


cdef inline void put_vector(
    Table *table, Py_ssize_t place, double *vector, double unit
) noexcept nogil:
    cdef Py_ssize_t i, rows = table.rows
    cdef double *entries = <double *> (table.data + place * table.across)
    for i in range(rows):
        entries[i] = vector[i] * unit + 0.0


cdef inline void put_zeros(Job *job, Py_ssize_t place) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(job.x.rows):
        write(&job.x, i, place, 0)
    for i in range(job.pairs.rows):
        write(&job.pairs, i, place, 0)
    for i in range(job.facts.rows):
        write(&job.facts, i, place, 0)
    put_vector(&job.point, place, job.case.trial.z, 1)
    put_vector(&job.residual, place, job.weighing.z if job.region.source else job.case.trial.z, 1)


cdef inline void put_point(Job *job, Py_ssize_t place, double unit) noexcept nogil:
    """And the residual. Underflow in them is far below any bound."""
    if job.region.source:
        find_plain_residual(&job.weighing, job.region.A.height, unit)
        put_vector(&job.point, place, job.weighing.Ax_high, unit)
        put_vector(&job.residual, place, job.weighing.Ax_low, 1)
    else:
        put_vector(&job.point, place, job.own_point, unit)
        put_vector(&job.residual, place, job.case.r_high, unit)


cdef inline void put_coefficients(
    Job *job, Py_ssize_t place, double unit, double bound
) noexcept nogil:
    """They scale back exactly."""
    cdef Case *case = &job.case
    cdef Matrix *A = case.A
    cdef double largest = 0, root = job.region.largest_root
    cdef Py_ssize_t j
    for j in range(job.x.rows):
        write(&job.x, j, place, case.trial.high[j] * (A.factors[j] * unit) + 0.0)
        largest = max(largest, fabs(case.trial.high[j]))
    for j in range(job.pairs.rows // 2):
        write(&job.pairs, j, place, case.trial.high[j])
        write(&job.pairs, A.m + j, place, case.trial.low[j])
    write(&job.facts, <int> BOUND, place, bound)
    write(&job.facts, <int> LARGEST_TERM, place, largest)
    write(&job.facts, <int> STEPS, place, case.trial.steps)
    for j in range(A.equalities):
        write(&job.facts, <int> FACTS + j, place, case.trial.multiplier_high[j] * (unit * root * root))


cdef void kernel_body "kernel_body"(void *pointer) noexcept nogil:
    cdef Job *job = <Job *> pointer
    job.succeeded = rounds_as_assumed()
    if not job.succeeded:
        return
    if job.task == TEST:
        job.succeeded = computes_as_assumed()
    elif job.task == PACK:
        job.succeeded = pack_columns(&job.region.A, &job.given)
        if job.succeeded and job.lows.data:
            job.succeeded = pack_lows(&job.region.A, &job.lows)
    elif job.task == WEIGH:
        gather(job.gathered_weights, job.region.A.height, &job.weights, 0, 1)
        gather(job.gathered_weight_lows, job.region.A.height, &job.weight_lows, 0, 1)
        job.succeeded = take_weights(job, 0)
    elif job.task == SHARE:
        share(job)
    else:
        solve_all(job)


cdef int run(Job *job, bint alone) except -1:
    """With work space, and unless the matrix is still `alone` in one thread, without the GIL."""
    cdef Matrix *A = &job.region.A
    cdef Arena arena = Arena(NULL, 0)
    lay_out_job(job, &arena)
    arena = Arena(allocate(arena.used + 64), 0)
    if not arena.base:
        raise MemoryError
    lay_out_job(job, &arena)
    job.work = job.proposer.open(A) if job.proposer else NULL
    try:
        if job.proposer and not job.work:
            raise MemoryError
        if alone:
            run_kernel(job, A.wide)
        else:
            with nogil:
                run_kernel(job, A.wide)
    finally:
        free(arena.base)
        free(job.work)
    return 0


cdef int read_weights(Job *job, Region *region, weights, lows) except -1:
    """Set the job's region: this one, or room for it under each point's `weights`.

    False if they cannot be read.
    """
    cdef Py_ssize_t n = own_rows(&region.A), count = job.given.columns
    cdef bint readable = fitting_table(weights, b"d", False, n, count, &job.weights)
    readable &= fitting_table(lows, b"d", False, n, count, &job.weight_lows)
    job.region = region
    if weights is None:
        return readable
    if region.source:
        raise ValueError("this matrix has its weights already")
    job.weighted = region[0]
    job.weighted.source, job.region = region, &job.weighted
    return readable


@cython.final
@cython.auto_pickle(False)
cdef class Packed:
    """A matrix with its bounds, ready for points. Without bounds, x ≥ 0.

    With `levels`, the last rows of A times x must equal those, and points lack these rows.
    `lows`, here and for points, are the low parts of entries that doubles do not hold, as
    `Numbers.as_pairs` gives them. Doubles must hold the rows of the equalities.
    `usable` is False if the kernel declines the matrix as a whole.
    """

    cdef Region region
    cdef char *memory
    cdef Packed source  # of a weighted one, which reads its memory
    cdef readonly bint usable, is_shared

    def __cinit__(self, A, lower=None, upper=None, levels=None, bint wide=True, lows=None):
        cdef Job job
        cdef Table low, high, right
        cdef Matrix *matrix = &self.region.A
        cdef Arena arena = Arena(NULL, 0)
        cdef Py_ssize_t j
        cdef bint readable = table_of(A, b"d", False, &job.given)
        matrix.n, matrix.m = job.given.rows, job.given.columns
        readable &= table_of(levels, b"d", False, &right)
        if right.rows > MOST_EQUALITIES or right.columns > 1:
            raise ValueError(f"the kernel takes a vector of at most {MOST_EQUALITIES} levels")
        matrix.equalities, matrix.wide = right.rows, wide and has_wide_lanes()
        readable &= fitting_table(lower, b"d", False, matrix.m, 1, &low)
        readable &= fitting_table(upper, b"d", False, matrix.m, 1, &high)
        readable &= fitting_table(lows, b"d", False, matrix.n, matrix.m, &job.lows)
        if not (readable and matrix.equalities < matrix.n < 2**24 and 0 < matrix.m < 2**16):
            return
        matrix.height, matrix.width = in_blocks(matrix.n), in_blocks(matrix.m + 1 + matrix.equalities)
        lay_out_region(&self.region, lows is not None, &arena)
        self.memory = allocate(arena.used + 64)
        if not self.memory:
            raise MemoryError
        arena = Arena(self.memory, 0)
        lay_out_region(&self.region, lows is not None, &arena)
        job.task, job.region = PACK, &self.region
        run_kernel(&job, matrix.wide)
        self.region.largest_root = 1
        self.region.is_cone = lower is None and upper is None and not matrix.equalities
        self.usable = job.succeeded
        for j in range(matrix.equalities):
            self.region.levels[j] = read(&right, j, 0)
            self.usable &= is_ordinary(self.region.levels[j])
        for j in range(matrix.m):
            self.region.lower[j] = read(&low, j, 0) if low.data else 0
            self.region.upper[j] = read(&high, j, 0) if high.data else INFINITY
            self.usable &= is_ordinary(self.region.lower[j]) and is_ordinary(self.region.upper[j])

    def __dealloc__(self):
        free(self.memory)

    @property
    def facts(self):
        """The number of rows in a table of facts."""
        return <int> FACTS + self.region.A.equalities

    def weighted(self, weights, lows=None):
        """The same set, with a weight for each row. Their pairs, like those of A and of the points,
        must be within 2⁻¹⁰² of the true values.
        """
        cdef Job job
        cdef Packed result = Packed(None)
        cdef Arena arena = Arena(NULL, 0)
        if weights is None:
            raise TypeError("the kernel needs weights")
        memset(&job, 0, sizeof(Job))
        job.given.columns = 1
        if not (self.usable and read_weights(&job, &self.region, weights, lows)):
            return result
        lay_out_weighted(&result.region, &self.region, &arena)
        result.memory, result.source = allocate(arena.used + 64), self
        if not result.memory:
            raise MemoryError
        arena = Arena(result.memory, 0)
        lay_out_weighted(&result.region, &self.region, &arena)
        job.task, job.region = WEIGH, &result.region
        run(&job, True)
        result.usable = job.succeeded
        return result

    def share(self):
        """Do the work that all points have in common. After it, `solve` releases the GIL."""
        cdef Job job
        if self.usable and not self.is_shared:
            memset(&job, 0, sizeof(Job))
            job.task, job.region = SHARE, &self.region
            run(&job, True)
            self.is_shared = job.succeeded

    def solve(
        self, proposer, Goal goal, Z, starts, x, point, residual, facts, lows=None, pairs=None,
        weights=None, weight_lows=None,
    ):
        """Fill a column of each array for each column of Z that is not declined.

        `starts`, `point` and `residual` may be None. The last two must have contiguous columns.
        `pairs` takes the scaled coefficients above their low parts, for `restore`. With it,
        the fact DISTANCE may be left out. `weights` has a column for each point.
        """
        cdef Job job
        cdef Matrix *A = &self.region.A
        cdef Py_ssize_t j, n = own_rows(A)
        if Z is None or x is None or facts is None:
            raise TypeError("the kernel needs points, and arrays for their coefficients and facts")
        cdef bint readable = table_of(Z, b"d", False, &job.given)
        cdef Py_ssize_t count = job.given.columns
        readable &= fitting_table(starts, b"?", False, A.m, count, &job.starts)
        readable &= fitting_table(lows, b"d", False, job.given.rows, count, &job.lows)
        fitting_table(x, b"d", True, A.m, count, &job.x)
        fitting_table(point, b"d", True, n, count, &job.point)
        fitting_table(residual, b"d", True, n, count, &job.residual)
        fitting_table(pairs, b"d", True, 2 * A.m, count, &job.pairs)
        fitting_table(facts, b"d", True, <int> FACTS + A.equalities, count, &job.facts)
        if job.given.rows != n or not (is_contiguous(&job.point) and is_contiguous(&job.residual)):
            raise ValueError(f"the kernel needs points of {n} rows, and contiguous columns to fill")
        readable &= read_weights(&job, &self.region, weights, weight_lows)
        readable &= not (job.region.source and (goal == ROUNDED or pairs is not None))
        job.task, job.goal, job.succeeded = SOLVE, goal, False
        job.proposer = <Proposer *> PyCapsule_GetPointer(proposer, b"simcone.Proposer")
        if self.usable and readable and (self.region.is_cone or goal == VERIFIED or goal == ROUNDED):
            run(&job, not self.is_shared and weights is None)
        for j in range(0 if job.succeeded else count):
            write(&job.facts, <int> BOUND, j, INFINITY)

    def restore(self, Z, pairs, point, residual, lows=None):
        """Fill `point` and `residual` with the bits that `solve` has for a verified goal.

        A column whose `pairs` are NaN is left alone. False if the kernel cannot run.
        """
        cdef Job job
        cdef Matrix *A = &self.region.A
        cdef Py_ssize_t n = own_rows(A)
        if Z is None or pairs is None:
            raise TypeError("the kernel needs points, and the pairs that it found for them")
        memset(&job, 0, sizeof(Job))
        table_of(Z, b"d", False, &job.given)
        cdef Py_ssize_t count = job.given.columns
        cdef bint readable = fitting_table(Z, b"d", False, n, count, &job.given)
        readable &= fitting_table(lows, b"d", False, n, count, &job.lows)
        readable &= fitting_table(pairs, b"d", False, 2 * A.m, count, &job.pairs)
        fitting_table(point, b"d", True, n, count, &job.point)
        fitting_table(residual, b"d", True, n, count, &job.residual)
        if not (is_contiguous(&job.point) and is_contiguous(&job.residual)):
            raise ValueError("the kernel needs contiguous columns to fill")
        job.task, job.region = RESTORE, &self.region
        if self.usable and readable and not self.region.source:
            run(&job, not self.is_shared)
        return job.succeeded

    def audit(
        self, proposer, Question question, Z, candidates, entries, findings, lows=None,
        weights=None, weight_lows=None,
    ):
        """Fill a column of `findings` for each candidate, and of `entries` unless it is declined.

        `entries` takes bounds on the coefficients, nothing for BACKWARD_ERROR, and otherwise marks.
        """
        cdef Job job
        cdef Audit *audit = &job.audit
        cdef Matrix *A = &self.region.A
        cdef Py_ssize_t j, n = own_rows(A)
        if Z is None or candidates is None or entries is None or findings is None:
            raise TypeError("the kernel needs points, candidates, and arrays for what it finds")
        memset(&job, 0, sizeof(Job))
        table_of(Z, b"d", False, &job.given)
        cdef Py_ssize_t count = job.given.columns
        cdef bint is_point = question == POINT_ERROR or question == POLAR_ERROR
        cdef Py_ssize_t length = n if is_point else A.m
        cdef bint readable = fitting_table(Z, b"d", False, n, count, &job.given)
        readable &= fitting_table(lows, b"d", False, n, count, &job.lows)
        readable &= fitting_table(candidates, b"d", False, length, count, &audit.candidates)
        fitting_table(findings, b"d", True, <int> FINDINGS, count, &audit.findings)
        if wants_bounds(question):
            fitting_table(entries, b"d", True, A.m, count, &audit.bounds)
        elif question != BACKWARD_ERROR:
            fitting_table(entries, b"b", True, A.m, count, &audit.marks)
        readable &= read_weights(&job, &self.region, weights, weight_lows)
        job.task, job.goal, audit.question = AUDIT, VERIFIED, question
        job.proposer = <Proposer *> PyCapsule_GetPointer(proposer, b"simcone.Proposer")
        if self.usable and readable and POINT_ERROR <= question <= BACKWARD_ERROR:
            run(&job, not self.is_shared and weights is None)
        for j in range(0 if job.succeeded else count):
            write(&audit.findings, <int> IS_DECIDED, j, 0)


cdef inline bint is_contiguous(Table *table) noexcept nogil:
    cdef bint aligned = (<size_t> table.data | <size_t> table.across) % 8 == 0
    return aligned and (table.rows < 2 or table.down == 8)


def instructions():
    """Which copy of the kernel runs here, or None if its arithmetic is not what proofs assume."""
    cdef Job job
    job.task = TEST
    for wide in (False, has_wide_lanes()):
        run_kernel(&job, wide)
        if not job.succeeded:
            return None
    return "AVX2" if has_wide_lanes() else "portable"

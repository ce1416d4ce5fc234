"""Frames, labelled arrays and other containers: no rounding, the right names, and our errors."""

import array
import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

from simcone import InputError, Polyhedron, certify, nnls, project
from simcone.core.input.arrays import as_numbers

BIG = 2**53 + 1
FRAMES = {
    "pandas": lambda columns: pa.table(columns).to_pandas(),
    "pandas on Arrow": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda columns: pl.from_arrow(pa.table(columns)),
    "Arrow table": pa.table,
    "Arrow batch": pa.record_batch,
    "xarray": lambda columns: xr.Dataset.from_dataframe(pa.table(columns).to_pandas()),
}
each_frame = pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)


@each_frame
@pytest.mark.parametrize(
    ("column", "values"),
    [
        ([BIG, 1], [BIG, 1]),
        ([3, 1], [3, 1]),
        (pa.array([2**64 - 1, 1], pa.uint64()), [2**64 - 1, 1]),
        (pa.array([0.1, 1], pa.float32()), [Fraction(13421773, 2**27), 1]),
        ([True, False], [1, 0]),
        ([Decimal("0.1"), Decimal(BIG)], [Fraction(1, 10), BIG]),
        (["1/3", "2"], [Fraction(1, 3), 2]),
        (pa.array(["7", "5"]).dictionary_encode(), [7, 5]),
    ],
)
def test_a_column_beside_floats_keeps_its_values_and_its_name(frame, column, values):
    data = frame({"rows": column, "cols": [0.5, 0.25]})
    numbers = as_numbers(data, "A")
    assert numbers.fractions().T.tolist() == [values, [0.5, 0.25]]
    assert (numbers.labels.columns, numbers.has_floats) == (("rows", "cols"), True)
    for K in (data, Polyhedron(data)):
        assert project(K, values, arithmetic="exact").coefficients.tolist() == [1, 0]


@each_frame
def test_integers_of_two_types_are_no_floats(frame):
    data = frame({"a": pa.array([1, 0], pa.uint64()), "b": pa.array([0, -1], pa.int8())})
    assert project(data, [1, -2]).arithmetic == "exact"


@each_frame
@pytest.mark.parametrize(
    ("column", "place"),
    [
        ([1, None], r"A\[1, 1\]"),
        ([0.5, None], r"A\[1, 1\]"),
        ([True, None], r"A\[1, 1\]"),
        ([datetime.date(2020, 1, 1)] * 2, r"A\[0, 1\].* not a real number"),
        (pa.array([1, 2], pa.timestamp("ns")), r"A\[0, 1\].* not a real number"),
        (pa.array([1, 2], pa.duration("ns")), r"A\[0, 1\].* not a real number"),
        (pa.array(["oak", "elm"]).dictionary_encode(), r"A\[0, 1\]: 'oak'"),
        ([[1, 2], [3, 4]], r"A\[0, 1\].* not a real number"),
    ],
)
def test_gaps_dates_and_words_are_refused_by_place(frame, column, place):
    with pytest.raises(InputError, match=place):
        project(frame({"a": [0.5, 1], "b": column}), [1, 1])


@pytest.mark.parametrize(
    "vector", [pd.Series, pl.Series, pa.array, lambda v: pa.chunked_array([v]), xr.DataArray]
)
def test_vectors_as_points_bounds_and_rows(vector):
    identity = np.eye(2, dtype=int)
    assert project(identity, vector([BIG, -1])).point.tolist() == [BIG, 0]
    K = Polyhedron(identity, bounds=(0, vector([BIG, 1])))
    assert project(K, [2**60, 2]).point.tolist() == [BIG, 1]
    assert nnls([vector([1, 0]), vector([0, 2])], vector([1, 1]))[0].tolist() == [1, 0.5]
    with pytest.raises(InputError, match=r"upper\[1\] is NaN"):
        Polyhedron(identity, bounds=(0, vector([1.0, np.nan])))
    with pytest.raises(InputError, match=r"upper\[0\].* not a real number"):
        Polyhedron(identity, bounds=(0, vector(np.array([1, 2], "M8[ns]"))))


def test_what_only_polars_has():
    wide = pl.Series([2**100 + 1], dtype=pl.Int128)
    assert as_numbers(wide, "z").fractions().tolist() == [2**100 + 1]
    records = pl.DataFrame({"a": [BIG], "b": [0.5]}).to_struct()
    assert as_numbers(records, "A").fractions().tolist() == [[BIG, 0.5]]
    assert as_numbers(pl.Series(np.array([[BIG, 1]])), "A").fractions().tolist() == [[BIG, 1]]
    with pytest.raises(InputError, match=r"upper\[1\] is NaN"):
        Polyhedron(np.eye(2), bounds=(0, pl.Series([1, None])))
    with pytest.raises(InputError, match=r"z\[0\].* not a real number"):
        project([[1]], pl.Series([10**17]).cast(pl.Datetime("ms")))  # past the year 9999
    with pytest.raises(InputError, match=r"call its \.collect\(\)"):
        project(pl.LazyFrame({"a": [1]}), [1])


def test_the_index_that_pandas_stored_in_an_arrow_table_is_no_generator():
    table = pa.Table.from_pandas(pd.DataFrame({"a": [1, 0], "b": [0, 1]}, [450, 400]))
    result = project(table, pd.Series({400: 2, 450: 3}))
    assert (result.names, result.coefficients.tolist()) == (("a", "b"), [3, 2])


def test_xarray_is_matched_by_label():
    A = xr.DataArray([[1, 0], [0, 2]], {"band": ["red", "blue"], "tree": ["oak", "elm"]})
    z = xr.DataArray([4, 3], {"band": ["blue", "red"]})
    result = project(A, z)
    assert (result.names, result.coefficients.tolist()) == (("oak", "elm"), [3, 2])
    x = xr.DataArray([2, 3], {"tree": ["elm", "oak"]})
    assert certify(A, z, x).is_exact
    assert project(Polyhedron(A, bounds=(0, x - 1)), z).coefficients.tolist() == [2, 1]
    K = Polyhedron(A, total=x.sum(), equalities=(x, (x * x).sum()))
    assert project(K, [0, 0]).coefficients.tolist() == [3, 2]
    with pytest.raises(InputError, match="has no row 'red'"):
        project(A, z.assign_coords(band=["blue", "green"]))
    with pytest.raises(InputError, match="not columns along one dimension"):
        project(xr.Dataset({"A": A}), z)


def test_square_points_with_the_bands_as_columns_get_a_warning(recwarn):
    A = pd.DataFrame([[1, 0], [0, 2]], ["red", "blue"])
    Z = xr.DataArray([[1, 2], [3, 4]], {"band": ["red", "blue"]}, ("pixel", "band"))
    assert project(A, Z.T).coefficients.tolist() == [[1, 3], [1, 2]]
    assert not recwarn
    for points in (Z, Z.to_pandas()):
        with pytest.warns(UserWarning, match="if each row of z is one vector, transpose it"):
            project(A, points)


def test_xarray_with_dimensions_named_rows_and_cols():
    A = xr.DataArray([[1, 0], [0, 2]], dims=("rows", "cols"))
    assert project(A, A[:, 1:]).coefficients.tolist() == [[0], [1]]


def test_rows_with_other_labels_are_not_paired_by_position():
    first, second = pd.Series({"a": 1, "b": 0}), pd.Series({"a": 0, "b": 1})
    assert project([first, second], [1, 2]).names == ("a", "b")
    with pytest.raises(InputError, match="row 1 of A is labelled otherwise"):
        project([first, second[::-1]], [1, 2])


@pytest.mark.parametrize(
    "buffer",
    [memoryview, np.ctypeslib.as_ctypes, lambda A: list(map(memoryview, A)) if A.ndim > 1 else A],
)
def test_buffers(buffer):
    A, z = np.array([[1.0, 0], [0, 2]]), np.array([1.0, 1])
    assert nnls(buffer(A), buffer(z))[0].tolist() == [1, 0.5]
    assert nnls(buffer(A), array.array("d", z))[0].tolist() == [1, 0.5]


class Tensor:
    """Refuses to become an array, as one of torch does if it has gradients."""

    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("detach it first")


@pytest.mark.parametrize(
    "call",
    [
        lambda: nnls(Tensor(), [1]),
        lambda: nnls([Tensor()], [1]),
        lambda: project([[1]], Tensor()),
        lambda: Polyhedron([[1]], bounds=(0, Tensor())),
        lambda: Polyhedron([[1]], total=Tensor()),
    ],
)
def test_an_array_that_refuses_to_convert_gets_our_error_with_its_advice(call):
    with pytest.raises(InputError, match="of type Tensor, cannot be read as an array: detach it"):
        call()

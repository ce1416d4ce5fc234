"""A new pickle names kinds, and no module that may move."""

import copy
import io
import pickle
import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest
import sympy
from problems import ROOT
from stored_results import A, Z, contents, raised, results

import simcone
from simcone import _stored, theory
from simcone.core.exact.implicit import Implicit
from simcone.core.exact.normal import DeferredVector
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Shape
from simcone.core.frozen import Frozen, Rechecked
from simcone.functions.audit_fields import AuditFields
from simcone.functions.projection_fields import ProjectionFields
from simcone.theory.statements.pi_roots import PiRoot


def internal_names(value):
    """The classes and functions that the pickle of `value` finds by their module."""
    names = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("simcone") and module != "simcone._stored":
                names.add(name)
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(value))).load()
    return names


@pytest.fixture(scope="module")
def values():
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT)
        found = [result for _, result in results()]
    t = sympy.Symbol("t")
    return [
        *found,
        PiRoot(t**3 - sympy.pi, t, sympy.Integer(0)),
        simcone.IllPosedWarning("a warning"),
        raised(lambda: simcone.project(A, [1])),
        raised(lambda: simcone.project(A, Z, method="picard")),
    ]


def test_no_new_pickle_names_an_internal_module(values):
    assert internal_names(values) == set()


def test_new_pickles_load_in_a_fresh_interpreter(values):
    script = "import pickle, sys; print(*(type(v).__name__ for v in pickle.load(sys.stdin.buffer)))"
    output = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(values))
    assert output.decode().split() == [type(value).__name__ for value in values]


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_each_protocol_keeps_the_contents(protocol):
    for value in (simcone.project(A, Z), raised(lambda: simcone.project(A, Z, method="newton"))):
        assert contents(pickle.loads(pickle.dumps(value, protocol))) == contents(value)


def descendants(cls):
    return {cls}.union(*map(descendants, cls.__subclasses__()))


def test_every_class_that_can_be_stored_has_a_kind():
    for module in pkgutil.walk_packages(theory.__path__, "simcone.theory."):
        import_module(module.name)
    for name in simcone.__all__:
        getattr(simcone, name)
    classes = descendants(Frozen) | descendants(simcone.SimconeError) | descendants(RationalVector)
    never_stored = {
        Frozen,
        Rechecked,
        Implicit,
        Shape,
        DeferredVector,
        AuditFields,
        ProjectionFields,
    }
    for cls in classes - never_stored:
        if cls.__module__.startswith("simcone."):
            assert _stored.class_of(_stored.kind_of(cls) or cls.__name__) is cls


@pytest.mark.parametrize("kind", _stored.INTERNAL)
def test_each_row_names_the_home_of_a_class_that_pickles_by_kind(kind):
    cls = _stored.class_of(kind)
    assert _stored.kind_of(cls) == kind
    assert cls.__reduce_ex__ is Frozen.__reduce_ex__


def test_an_unknown_kind_is_refused():
    stored = pickle.dumps(simcone.Cone(A)).replace(b"Cone", b"Ball")
    with pytest.raises(simcone.InputError, match="this Ball was pickled by a newer simcone"):
        pickle.loads(stored)


def test_a_subclass_from_outside_keeps_its_class_despite_its_name():
    class Cone(simcone.Cone):
        pass

    class InputError(simcone.InputError):
        pass

    assert type(copy.deepcopy(Cone(A))) is Cone
    assert type(copy.copy(InputError("a message"))) is InputError

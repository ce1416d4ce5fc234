"""The base of every result that shows itself."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, wraps
from inspect import isfunction
from typing import Any, ClassVar

from simcone.core.display.summary import Summary, summary_text
from simcone.core.display.typeset import summary_html, summary_latex, sympy_value
from simcone.core.errors import InputError, excerpt
from simcone.core.floats.rounding import require_standard_arithmetic


class Displayable:
    """Text in a terminal and typeset HTML in a notebook, both from one `Summary`.

    A result outlives the call that made it, and another library may have changed the rounding mode
    since. So each public property and method of a subclass, and each display, tests the mode first.
    """

    _main: ClassVar[str | None] = None  # the field that `to_sympy` gives by default
    _reads_doubles: ClassVar[bool] = True  # if not, the rounding mode does not matter

    def __init_subclass__(cls) -> None:
        if not cls._reads_doubles:
            return
        members = {"to_sympy": cls.to_sympy, **vars(cls)}
        for name, member in members.items():
            if name.startswith("_") and name != "_summary":
                continue
            if isinstance(member, cached_property):
                member.func = _testing_the_mode(member.func)
            elif isinstance(member, property) and member.fget:
                setattr(cls, name, member.getter(_testing_the_mode(member.fget)))
            elif isfunction(member):
                setattr(cls, name, _testing_the_mode(member))

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return summary_text(self._summary())

    def _repr_html_(self) -> str:
        return summary_html(self._summary())

    def to_latex(self) -> str:
        """What a notebook shows, for a document with amsmath. Long parts are shortened."""
        return summary_latex(self._summary())

    def to_sympy(self, field: str | None = None) -> Any:
        """A field as a sympy object, in full; by default the main one, or the table's rows."""
        if field is None:
            return self._main_in_sympy()
        if not isinstance(field, str) or callable(value := getattr(self, field, len)):
            raise InputError(f"{type(self).__name__} has no field {excerpt(field)}")
        try:
            return sympy_value(value)
        except ValueError:
            raise InputError(f"the field {field} has no form in sympy") from None

    def _main_in_sympy(self) -> Any:
        if self._main:
            return self.to_sympy(self._main)
        summary = self._summary()
        return sympy_value(list(summary.rows or summary.facts.items()))


def _testing_the_mode(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def tested(*arguments: Any, **options: Any) -> Any:
        require_standard_arithmetic()
        return function(*arguments, **options)

    return tested

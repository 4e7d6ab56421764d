"""The methods that minimise."""

import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, TypeAlias

from . import _native


@dataclass(frozen=True)
class Method:
    """A tuned method, or a direction rule of your own. Where no tuning is needed, its id alone will do.

    Parameters
    ----------
    id
        One of `methods()`, or the path of a file NAME.m that holds a rule. With `rule`, it is that rule's name.
    rule
        A conjugate-gradient rule in MATLAB's notation, which sets `beta` or `d`.
    parameters
        The values of the method's own constants, by name.
    line_search
        That of a conjugate-gradient method.
    wolfe
        The line search's constants δ and σ.

    Examples
    --------
    >>> import unsalt
    >>> tuned = unsalt.Method("dl+", parameters={"t": 0.5}, line_search="hager-zhang")
    >>> typed = unsalt.Method("mine", rule="beta = max(0, g'*y / (d'*y));")
    >>> unsalt.minimize(lambda x: (x @ x, 2 * x), [3.0, 4.0], method=typed).stop
    'converged'
    """

    id: str
    _: KW_ONLY
    rule: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    line_search: Literal["wolfe", "hager-zhang"] | None = None
    wolfe: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.rule is None:
            # A rule's file is read here, because the workers of a cluster may not have it.
            name, rule = _native.find_method(os.fspath(self.id))
            object.__setattr__(self, "id", name)
            object.__setattr__(self, "rule", rule)
        object.__setattr__(self, "parameters", dict(self.parameters))
        _native.check_method(self)


MethodLike: TypeAlias = Method | str | os.PathLike[str]


def as_method(method: MethodLike) -> Method:
    if isinstance(method, Method):
        return method
    if not isinstance(method, str | os.PathLike):
        raise TypeError(f"method: it must be an id, a rule's file or a Method, not {type(method).__name__}")
    return Method(os.fspath(method))


def methods() -> list[str]:
    """The ids of the built-in methods. The first is the default.

    >>> import unsalt
    >>> unsalt.methods()[0]
    'gshs'
    """
    return _native.method_ids()

"""Minimises a Python function with any of the methods."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._method import MethodLike, as_method

Point = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Solution:
    """Where a minimisation ended, and what it cost."""

    x: Point
    """The last point that was accepted, in the shape of the start."""
    objective: float
    """f(x)."""
    gradient_norm: float
    iterations: int
    evaluations: int
    """How often f and its gradient were evaluated, always together."""
    restarts: int
    """How often the method's direction was of no use, and steepest descent took its place."""
    stop: str
    """Either "converged" or why not, such as "iteration-limit", or "stalled" for a wrong gradient."""


def minimize(
    function: Callable[[Point], Any],
    start: ArrayLike,
    *,
    gradient: Callable[[Point], ArrayLike] | None = None,
    method: MethodLike | None = None,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    max_evaluations: int | None = None,
    max_time: float | None = None,
    callback: Callable[[Point], object] | None = None,
) -> Solution:
    """Minimises a smooth function of many variables. An exception in one of your functions ends it, and is raised.

    Parameters
    ----------
    function
        Gives the pair of f(x) and its gradient; or only f(x), if there is a `gradient`. It may give NaN or infinity
        outside its domain.
    start
        The first x, of any shape.
    gradient
        Gives the gradient, in the shape of x.
    method
        An id from `methods()`, a rule's file, or a `Method`.
    tolerance
        It has converged when the gradient's Euclidean norm is at most this; 1e-6 by default.
    max_iterations, max_evaluations, max_time
        When to give up. By default that is after 10,000 iterations. The time is in seconds.
    callback
        Is given x after each iteration, and may raise StopIteration to end there.

    Examples
    --------
    >>> import numpy as np, unsalt
    >>> target = np.array([1.0, 2.0, 3.0])
    >>> def bowl(x):
    ...     return np.cosh(x - target).sum(), np.sinh(x - target)
    >>> solution = unsalt.minimize(bowl, np.zeros(3), method="cg-descent")
    >>> solution.stop, solution.x.round(4).tolist()
    ('converged', [1.0, 2.0, 3.0])
    """
    first = _real(start, "start")
    if first.size == 0:
        raise ValueError("start: there is no variable to minimise over")

    def evaluate(flat: Point) -> tuple[float, Point]:
        x = flat.reshape(first.shape)
        pair = function(x) if gradient is None else (function(x.copy()), gradient(x))
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError("function: it must return f(x) and the gradient, unless gradient= is given")
        value, slopes = _real(pair[0], "f(x)"), _real(pair[1], "the gradient")
        if value.size != 1:
            raise ValueError(f"f(x) must be one number, but has the shape {value.shape}")
        if slopes.shape != first.shape:
            raise ValueError(f"the gradient has the shape {slopes.shape}, but x has {first.shape}")
        return value.item(), slopes.ravel()

    settings = {
        "method": None if method is None else as_method(method),
        "tolerance": tolerance,
        "max_iterations": max_iterations,
        "max_evaluations": max_evaluations,
        "max_time": max_time,
    }
    observe = None if callback is None else lambda flat: callback(flat.reshape(first.shape))
    fields = _native.minimize(evaluate, first.ravel(), observe, settings)
    return Solution(x=fields.pop("x").reshape(first.shape), **fields)


def _real(numbers: ArrayLike, name: str) -> Point:
    array = np.asarray(numbers)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array.astype(np.float64)

"""Minimising Python functions."""

from typing import Any

import numpy as np
import pytest

import unsalt

START = np.array([-1.2, 1.0])


def rosenbrock(point: Any) -> tuple[float, Any]:
    x, y = point
    return 100 * (y - x * x) ** 2 + (1 - x) ** 2, [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)]


@pytest.mark.parametrize("method", unsalt.methods())
def test_every_method_finds_the_bottom_of_a_bowl(method: str) -> None:
    target = np.arange(6).reshape(2, 3) / 3
    solution = unsalt.minimize(
        lambda x: np.cosh(x - target).sum(), np.zeros((2, 3)), gradient=lambda x: np.sinh(x - target), method=method
    )
    assert solution.stop == "converged"
    np.testing.assert_allclose(solution.x, target, atol=1e-5)


def test_a_typed_rule_takes_the_steps_of_the_built_in_one() -> None:
    typed = unsalt.Method("mine", rule="beta = (g'*y) / (d'*y);", wolfe=(1e-4, 0.1))
    ends = [
        unsalt.minimize(rosenbrock, START, method=method, max_iterations=5).x
        for method in (typed, unsalt.Method("hs", wolfe=(1e-4, 0.1)), "fr")
    ]
    assert np.allclose(ends[0], ends[1]) and not np.allclose(ends[0], ends[2])


@pytest.mark.parametrize(
    ("limit", "stop"),
    [
        ({"max_iterations": 3}, "iteration-limit"),
        ({"max_evaluations": 5}, "evaluation-limit"),
        ({"max_time": 0}, "time-limit"),
        ({"tolerance": 10}, "converged"),
    ],
)
def test_limits_end_it_early(limit: dict[str, Any], stop: str) -> None:
    solution = unsalt.minimize(rosenbrock, START, **limit)
    assert solution.stop == stop and solution.objective > 1e-3


def test_the_callback_sees_each_iteration_and_can_stop_it() -> None:
    seen = []

    def watch(x: Any) -> None:
        seen.append(x)
        if len(seen) == 4:
            raise StopIteration

    solution = unsalt.minimize(rosenbrock, START, callback=watch)
    assert (solution.stop, solution.iterations, solution.x.tolist()) == ("cancelled", 4, seen[-1].tolist())


@pytest.mark.parametrize("method", unsalt.methods())
def test_an_exception_ends_it_at_once(method: str) -> None:
    calls = []

    def failing(x: Any) -> tuple[float, Any]:
        calls.append(x)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return rosenbrock(x)

    with pytest.raises(KeyboardInterrupt):
        unsalt.minimize(failing, START, method=method)
    assert len(calls) == 4


@pytest.mark.parametrize(
    ("answer", "error", "cause"),
    [
        (1.0, TypeError, r"must return f\(x\) and the gradient"),
        ((1.0, [1.0]), ValueError, r"the gradient has the shape \(1,\)"),
        ((START, START), ValueError, "one number"),
        ((1j, START), TypeError, "real numbers"),
    ],
)
def test_a_wrong_answer_is_named(answer: object, error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=cause):
        unsalt.minimize(lambda _: answer, START)

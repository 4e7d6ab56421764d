"""The examples in the docstrings and in the manual run as they are shown."""

import doctest
import importlib
import pkgutil
from pathlib import Path

import unsalt


def test_the_docstrings() -> None:
    names = ["unsalt", *(f"unsalt.{module.name}" for module in pkgutil.iter_modules(unsalt.__path__))]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)


def test_the_manual() -> None:
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "python.md", None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.failed == 0 < result.attempted

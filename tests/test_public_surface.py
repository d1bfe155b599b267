"""The package as a whole: its names, layers, imports and docstrings."""

import ast
import importlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString
from sklearn.base import BaseEstimator

import skconf
from tests.contracts import EstimatorContract

PACKAGE = Path(skconf.__file__).parent
TESTS = Path(__file__).parent
PUBLIC = {name: getattr(skconf, name) for name in skconf.__all__}
DOCUMENTED = {
    name: item
    for name, item in PUBLIC.items()
    if not (inspect.isclass(item) and issubclass(item, Warning))
}

# From the bottom up. A module may import from the layers below its own.
LAYERS = [
    {"_typing", "_sklearn", "_jit", "exceptions"},
    {"_validation", "_calibration", "_report"},
    {"_recording", "_intervals"},
    {"base", "_findings"},
    {"catalog", "plotting", "datasets"},
    {"density", "distribution", "regression", "tail", "intensity"}
    | {"decluster", "poisson"},
    {"pipeline"},
    {"model_selection"},
    {"__init__"},
    {"__main__"},
]
# deTest and maximum retention are defined by the Poisson tests.
EXCEPTIONS = {("decluster", "poisson")}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [node.module]
        else:
            names = [a.name for a in node.names] if isinstance(node, ast.Import) else []
        for top, part, *_ in (f"{name}.__init__".split(".") for name in names):
            if top == "skconf":
                yield part


def test_imports_point_down():
    height = {part: number for number, layer in enumerate(LAYERS) for part in layer}
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), target)
        for path in PACKAGE.rglob("*.py")
        for target in imported_parts(path)
    }
    upward = {(a, b) for a, b in edges if a != b and height[a] <= height[b]}
    assert upward == EXCEPTIONS


def test_import_loads_nothing_heavy():
    code = "import sys, skconf; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"numba", "ortools", "matplotlib"}.isdisjoint(loaded)


def test_every_name_is_in_the_package_and_in_its_subpackage():
    parts = {part for layer in LAYERS for part in layer if not part.startswith("_")}
    exported = {}
    for module in (importlib.import_module(f"skconf.{part}") for part in parts):
        exported |= {name: getattr(module, name) for name in module.__all__}
    assert {k: v for k, v in exported.items() if not k.startswith("Base")} == PUBLIC


def test_every_name_is_in_the_api_reference():
    listed = (TESTS.parent / "docs" / "api.rst").read_text(encoding="utf-8").split()
    assert [name for name in PUBLIC if name not in listed] == []


def test_every_estimator_is_in_the_contract_suite():
    joined = set()
    for path in TESTS.glob("*/test_contract.py"):
        module = importlib.import_module(f"tests.{path.parent.name}.test_contract")
        for _, case in inspect.getmembers(module, inspect.isclass):
            if issubclass(case, EstimatorContract):
                joined.add(type(case.estimator).__name__)
    estimators = {
        name
        for name, item in PUBLIC.items()
        if inspect.isclass(item) and issubclass(item, BaseEstimator)
    }
    assert estimators - joined == {"Pipeline"}


def documented_parameters(item):
    names = [p.name for p in NumpyDocString(inspect.getdoc(item))["Parameters"]]
    return [name.strip("*\\ ") for group in names for name in group.split(",")]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_docstrings_match_the_signatures_and_have_an_example(name):
    item = PUBLIC[name]
    assert ">>>" in inspect.getdoc(item)
    is_record = hasattr(item, "_fields") or hasattr(item, "__dataclass_fields__")
    callables = [] if is_record else [item]
    if inspect.isclass(item):
        callables += [
            method
            for label, method in inspect.getmembers(item, inspect.isroutine)
            if not label.startswith(("_", "set_"))
            and getattr(method, "__module__", "").startswith("skconf")
        ]
    for function in callables:
        expected = [p for p in inspect.signature(function).parameters if p != "self"]
        assert documented_parameters(function) == expected, function

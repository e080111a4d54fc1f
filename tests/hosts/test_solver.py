"""Compiling ahead, and the checks that hold for every host."""

import os
import subprocess
import sys
from itertools import product

import numba
import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from tests import quantlib
from tests.support import ROOT
from xlput.formulas import FORMULAS
from xlput.hosts import solver


def kernels():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("xlput.")]
    values = (value for module in modules for value in vars(module).values())
    return {value for value in values if isinstance(value, Dispatcher)}


def loaded_kernels():
    return {
        f"{kernel.py_func.__module__}.{kernel.__name__}{signature}"
        for kernel in kernels()
        for signature in kernel.signatures
    }


def kernels_that_compile_all_misses():
    solver.compile_all()
    ready = loaded_kernels()
    assert ready
    # None is left out. With two signatures, processes could also mix up its files in the cache.
    assert [kernel for kernel in kernels() if len(kernel.signatures) != 1] == []
    random = np.random.default_rng(3)
    for formula, shape, dividends in product(
        FORMULAS.values(),
        [(1, 1), (1, 1), (1, 1), (4, 1), (2, 3)],
        [None, [[0.1, 2.0], [0.3, 1.0]]],
    ):
        choices = {
            "kind": ["put", "call"],
            "price": [0.5, 8.0, 30.0],
            "S": [60.0, 100.0, 130.0],
            "K": [100.0],
            "r": [-0.01, 0.0, 0.05, 0.05],
            "sigma": [0.0, 0.05, 0.3, 1.5],
            "T": [0.0, 0.05, 0.5, 3.0],
            "q": [-0.03, 0.0, 0.04],
        }
        cells = {name: random.choice(values, shape).tolist() for name, values in choices.items()}
        formula(*((cells | {"dividends": dividends}).get(a.name) for a in formula.arguments))
    for scheme, field in product(["RKF", "RK4 Kim", "RKF 18f"], ["price", "speed", "u change"]):
        variant = FORMULAS["AMPUT_VARIANT"](scheme, field, 100, 0.05, 0.2, 0.5, 0.02, 0, 0, 100)
        assert isinstance(variant, float)
    spots = [[float(spot)] for spot in range(60, 160)]
    FORMULAS["AMPUT_GREEKS"](spots, 100.0, 0.05, 0.2, 0.5, 0.02, 1e-4)
    FORMULAS["AMOPT_GREEKS"]("put", spots, 100.0, 0.05, [0.2, 0.3], 0.5, 0.01)
    return sorted(loaded_kernels() - ready)


def test_no_formula_needs_a_kernel_that_was_not_compiled_ahead():
    script = "from tests.hosts.test_solver import *; print(kernels_that_compile_all_misses())"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[]\n", "")


def test_doctor_tells_a_filled_cache_from_one_that_is_not(monkeypatch):
    def failed():
        return [check.name for check in solver.checks() if not check.ok]

    solver.compile_all()
    assert failed() == []
    monkeypatch.setattr(solver, "_exercise_every_method", numba.njit(lambda: 1))
    assert failed() == ["Compiled solvers"]


def test_other_processes_compile_all_that_takes_long(sweep, tmp_path):
    script = (
        "from tests.hosts.test_solver import *; solver.compile_all(); "
        "print(*(k.__module__ for k in kernels() if k.stats.cache_hits))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.stderr == ""
    loaded = {module.removeprefix("xlput.methods.") for module in done.stdout.split()}
    assert loaded >= {"finite_difference.values", "integral.values", "front_fixing.solver"}


def test_it_compiles_alone_where_no_process_can_be_started(monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    kernel = numba.njit(lambda: 1)
    monkeypatch.setattr(solver, "ProcessPoolExecutor", refuse)
    monkeypatch.setattr(solver, "_exercise_every_method", kernel)
    assert (solver.compile_all(), len(kernel.signatures)) == (True, 1)


@pytest.mark.parametrize("price", [4.6559, float("nan"), "#VALUE!", 2015, None])
def test_a_wrong_price_fails_its_check(price):
    assert not solver.judge_price("price", price).ok


def test_the_known_price_is_quantlibs():
    _, arguments = solver.KNOWN_CALL
    price = quantlib.american("put", *arguments, engine=quantlib.qd_fp("highPrecision")).NPV()
    assert solver.judge_price("price", price).ok

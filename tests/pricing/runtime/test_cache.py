import gc
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import pytest

import xlput
from xlput.formulas import FORMULAS
from xlput.pricing.runtime.cache import SOLVES, SolveCache
from xlput.pricing.runtime.threads import on_all_cores

MB = 1_000_000


def solve_of(nbytes, log=None, name=None):
    def solve():
        if log is not None:
            log.append(name)
        return SimpleNamespace(nbytes=nbytes)

    return solve


def test_the_least_recently_used_solve_goes_first():
    cache, made = SolveCache(int(2.5 * MB)), []
    for name in "abacab":
        cache.fetch(name, solve_of(MB, made, name))
    assert made == ["a", "b", "c", "b"]
    assert 2 * MB <= cache.nbytes <= 2.5 * MB


def test_a_solve_larger_than_the_cache_is_served_and_evicts_nothing():
    cache = SolveCache(2 * MB)
    kept = cache.fetch("small", solve_of(MB))
    assert cache.fetch("large", solve_of(3 * MB)).nbytes == 3 * MB
    assert cache.fetch("small", solve_of(MB)) is kept


MONTHLY = [(month / 12, 0.2) for month in range(1, 25)]
QUOTES = [(95, 7.6, 7.8, 1.9, 2), (100, 4.4, 4.5, 3.6, 3.7), (105, 2.1, 2.2, 6.3, 6.5)]


def book_risk(sigma, underlyings, strikes):
    positions = [["underlying", "kind", "strike", "expiry", "vol", "qty"]]
    market = [["underlying", "spot", "ex-date", "dividend"]]
    for name in underlyings:
        market.append([name, 100.0, "2026-05-12", 0.5])
        for strike in range(100, 100 + strikes):
            positions.append([name, "put", float(strike), "2026-06-18", sigma, 1.0])
    risk = FORMULAS["AMOPT_RISK"](positions, "2026-03-20", 0.05, market, None)
    assert risk[-1][0] == "Total"


def memory_in_use():
    gc.collect()  # which also empties Python's lists of spare floats and tuples
    return tracemalloc.get_traced_memory()[0]


@pytest.mark.parametrize(
    "price",
    [
        lambda sigma: xlput.put_greeks(100, 100, 0.05, sigma, 0.5),
        lambda sigma: xlput.option_price("put", 100, 100, 0.05, sigma, 0.5, 0.02),
        lambda sigma: xlput.option_price("put", 100, 100, 0.05, sigma, 2.0, 0.0, MONTHLY),
        lambda sigma: xlput.smile_vol(100 + sigma, 100, 0.05, 0.25, QUOTES, MONTHLY, "european"),
        lambda sigma: book_risk(sigma, "A", 1),
        lambda sigma: book_risk(sigma, "A", 200),
        lambda sigma: book_risk(sigma, "ABCDEFGHIJKL", 1),
    ],
    ids=[
        "front-fixing",
        "integral equation",
        "cash dividends",
        "smile",
        "one position",
        "many strikes",
        "many underlyings",
    ],
)
def test_the_cache_counts_all_the_memory_that_it_holds(price):
    price(0.2)
    xlput.clear_cache()
    gc.collect()
    tracemalloc.start()
    try:
        for step in range(40):
            price(0.21 + step / 1_000)
        counted, full = SOLVES.nbytes, memory_in_use()
        xlput.clear_cache()
        freed = full - memory_in_use()
    finally:
        tracemalloc.stop()
    assert counted / 4 < freed <= counted


def test_tiny_solves_cannot_grow_without_bound():
    cache = SolveCache(MB)
    for key in range(5_000):
        cache.fetch(key, solve_of(8))
    assert len(cache) <= 1_000


def test_threads_that_ask_together_share_one_solve():
    cache, made, asking = SolveCache(MB), [], threading.Barrier(8)

    def slow():
        threading.Event().wait(0.05)
        return solve_of(8, made)()

    def ask(_):
        asking.wait()
        return cache.fetch("key", slow)

    with ThreadPoolExecutor(8) as pool:
        solves = list(pool.map(ask, range(8)))
    assert len(made) == 1
    assert all(solve is solves[0] for solve in solves)


def test_a_failed_solve_can_be_tried_again():
    cache = SolveCache(MB)
    with pytest.raises(ZeroDivisionError):
        cache.fetch("key", lambda: 1 / 0)
    assert cache.fetch("key", solve_of(8)).nbytes == 8


def test_jobs_run_side_by_side_and_keep_their_order(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)
    both = threading.Barrier(2, timeout=30)

    def work(job):
        both.wait()
        return -job

    assert on_all_cores(work, [1, 2, 3, 4]) == [-1, -2, -3, -4]


def test_one_thread_means_the_callers_own(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    assert set(on_all_cores(lambda _: threading.get_ident(), range(4))) == {threading.get_ident()}

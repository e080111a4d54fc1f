"""Seeded options from the whole accepted range through each method.

Run `python -m benchmarks.stress [COUNT [METHOD]]`. It also shows that the cache keeps its bound.
"""

import resource
import sys
import time

from tests import stress
from xlput.pricing.runtime.cache import LIMIT_BYTES, SOLVES

COUNTS = {
    "front-fixing": 100_000,
    "integral equation": 100_000,
    "futures": 100_000,
    # These take finite differences, which are slow at the far ends of the range.
    "two boundaries": 4_000,
    "cash dividends": 10_000,
    "curves and events": 8_000,
    "all dividends": 4_000,
    "hard to borrow": 3_000,
}


def main(counts: dict[str, int]) -> int:
    failed = 0
    for method, count in counts.items():
        start = time.perf_counter()
        results = stress.run(method, count)
        seconds, exact = time.perf_counter() - start, 2 * results["exact"].sum()
        print(f"{method}: {count:,} options in {seconds:.0f} s; {exact:,} have exact answers")
        for bound, allowed in stress.ALLOWED.items():
            breaches = results[bound].astype(float)
            print(
                f"  {bound:<28}worst {max(breaches.max(), 0.0):8.1e}   allowed {allowed:8.1e}   "
                f"pairs over it: {(~(breaches <= allowed)).sum()}"
            )
        print(
            f"  cache {SOLVES.nbytes / 1e6:.0f} of {LIMIT_BYTES / 1e6:.0f} MB; the process's peak "
            f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB"
        )
        if len(failures := stress.failures(results)):
            print(failures.head(30).to_csv(index=False), flush=True)
        failed += len(failures)
    return min(failed, 1)


if __name__ == "__main__":
    count, *methods = sys.argv[1:] or [""]
    sys.exit(main(dict.fromkeys(methods or COUNTS, int(count)) if count else COUNTS))

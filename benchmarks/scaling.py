"""Time and memory as the number of failures grows.

Each measurement has a process of its own. Peak memory needs a Unix-like system.
"""

import argparse
import resource
import subprocess
import sys
import time

SIZES = (10**4, 10**5, 10**6)


def measure(model, size, method):
    """Print the CPU seconds of one fit to simulated times, and the process's peak megabytes."""
    import numpy as np

    import srgm_explore as sx

    sx.list_models()
    # The same curve at every size: a gamma time to detection, cut off at its 90th percentile.
    times = np.sort(np.random.default_rng(0).gamma(1.5, size=round(size / 0.9)))[:size]
    start = time.process_time()
    fit = sx.fit(sx.FailureTimes(times), model, method)
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), fit.status)


def run(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return done.stdout.split()


def main():
    import srgm_explore as sx

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help="by default, all that take failure times")
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parser.add_argument("--method", default="mle")
    chosen, models = parser.parse_args(), sx.list_models()
    print(f"{'CPU seconds / peak MB':26}", *(f"{size:>15,}" for size in chosen.sizes))
    for model in chosen.models or models.index[models.data.str.contains("times")]:
        code = "from benchmarks.scaling import measure; measure({!r}, {}, {!r})"
        runs = [run(code.format(model, size, chosen.method)) for size in chosen.sizes]
        cells = [f"{float(seconds):8.3f} / {float(peak):4.0f}" for seconds, peak, _ in runs]
        print(f"{model:26}", *cells, runs[-1][2], flush=True)


if __name__ == "__main__":
    main()

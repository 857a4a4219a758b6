"""The CPU time of importing the library, against that of what it cannot do without."""

import statistics
import sys

from .scaling import run

LINES = ("import numpy, pandas, scipy.optimize", "import srgm_explore")
CLOCK = "import time; start = time.process_time(); {}; print(time.process_time() - start)"


def main():
    rounds = [[float(run(CLOCK.format(line))[0]) for line in LINES] for _ in range(9)]
    base, ours = (statistics.median(column) for column in zip(*rounds, strict=True))
    print(f"{ours:.2f} s against {base:.2f} s, a ratio of {ours / base:.2f}")
    return ours > 1.3 * base


if __name__ == "__main__":
    sys.exit(main())

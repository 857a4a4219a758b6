"""Measurements that are too slow for the tests. docs/performance.md says how to run them."""

import os

# One thread each. These are read when numpy is first imported.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

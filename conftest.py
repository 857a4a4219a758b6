"""Settings for every test, nbval's included."""

import os

# The chapters store figures as text, so nbval's kernels must make the same.
os.environ["SRGM_EXPLORE_OUTPUT"] = "text"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

"""Judge data and fits: is there a trend, does the model fit, and how well does it predict?"""

from .prediction import predict
from .record import Combination, Record, combine, holdout, prequential
from .scatter import ChiSquare, chi_square
from .trend import Trend, laplace, mil_hdbk_189

__all__ = [
    "ChiSquare",
    "Combination",
    "Record",
    "Trend",
    "chi_square",
    "combine",
    "holdout",
    "laplace",
    "mil_hdbk_189",
    "predict",
    "prequential",
]

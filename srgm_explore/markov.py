"""Markov models, whose rates are inputs and not estimates: Farr (1983), section 4.4.

`ConstantRates`, `ModelI` and `ModelII` are Trivedi and Shooman's models of availability.
`SemiMarkov` is Littlewood's model of a program made of modules.
"""

from ._availability import ConstantRates, ModelI, ModelII
from ._semi_markov import SemiMarkov

__all__ = ["ConstantRates", "ModelI", "ModelII", "SemiMarkov"]

"""The peer: matpopmod loads the unpacked JSON releases, and computes elasticities and R0."""

import sys
import warnings
from contextlib import suppress

import matpopmod

warnings.simplefilter("ignore")
loaded = elasticities = ratios = 0
for path in sys.argv[1:]:
    for model in matpopmod.compadre.load(path):
        loaded += 1
        with suppress(Exception):  # it refuses some matrices, in several ways
            elasticities += model.elasticities is not None
        with suppress(Exception):
            ratios += model.R0 is not None
print(f"{loaded} loaded, {elasticities} with elasticities, {ratios} with R0")

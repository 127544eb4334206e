"""The peer: matpopmod loads the unpacked JSON releases, and computes elasticities and R0."""

import sys
import warnings

import matpopmod

warnings.simplefilter("ignore")
loaded = elasticities = ratios = 0
for path in sys.argv[1:]:
    for model in matpopmod.compadre.load(path):
        loaded += 1
        try:
            elasticities += model.elasticities is not None
        except Exception:  # it refuses some matrices, in several ways
            pass
        try:
            ratios += model.R0 is not None
        except Exception:
            pass
print(f"{loaded} loaded, {elasticities} with elasticities, {ratios} with R0")

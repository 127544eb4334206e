"""Phylogenies for tests."""

import numpy as np

from workbench.formats.trees.newick import trees_in_text

TWELVE = "((((a:1,b:1):1,c:2):2,((d:1,e:1,f:1):2,g:3):1):2,((h:2,i:2):3,((j:1,k:1):0,l:1):4):1);"


def parsed(text):
    return next(trees_in_text(text)).build().phylogeny


def random_newick(seed, tips, level=True):
    """Lineages join at random, at times three at once. Unless `level`, the tips' depths differ."""
    random = np.random.default_rng(seed)
    clades, now = [(f"t{k}", 0.0 if level else -random.random()) for k in range(tips)], 0.0
    while len(clades) > 1:
        now += random.exponential(1 / len(clades))
        count = min(len(clades), random.choice([2, 2, 3]))
        joined = [clades.pop(random.integers(len(clades))) for _ in range(count)]
        clades.append((f"({','.join(f'{text}:{now - age}' for text, age in joined)})", now))
    return clades[0][0] + ";"


def ladder(tips):
    rungs = (f",t{k}:{k}):1" for k in range(1, tips))
    return "(" * (tips - 1) + "t0:1" + "".join(rungs) + ";"

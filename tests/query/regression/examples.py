"""Forty species on a tree, whose shares have bounds of some width."""

import numpy as np

from tests.trees import parsed, random_newick
from workbench import Model

FORMS = ("herb", "Shrub", "tree")
NEWICK = random_newick(3, 40)


def model(random, name, species, fertility=1.0, **metadata):
    survival, births = random.uniform(0.05, 0.3, (3, 3)), np.zeros((3, 3))
    births[0, 1:] = fertility * random.uniform(0.5, 1.5, 2)
    return Model(U=survival, F=births, name=name, species=species, time_step=1, metadata=metadata)


def fill(bench):
    random, shared = np.random.default_rng(14), parsed(NEWICK).shared_lengths()
    inherited = np.linalg.cholesky(shared / shared.max()) @ random.normal(size=len(shared))
    models = []
    for k, tip in enumerate([*parsed(NEWICK).tip_labels, "tipless"]):
        about = {"Form": FORMS[k % 3], "Wet": "yes" if k % 4 < 2 else "no", "n": 8 + k // 2 % 3}
        about |= {"x": random.uniform(1, 9), "seed mass": random.normal()}
        models.append(model(random, tip, tip, np.exp(2 * inherited[k % 40]), **about))
    bench.import_models(models, "mine")
    bench.run()
    store_tree(bench, NEWICK)
    return bench


def store_tree(bench, text, name="made"):
    path = bench.path.with_name(f"{name}.tre")
    path.write_text(text)
    bench.import_tree(path)


def said(table, words):
    return any(words in note for note in table.notes)

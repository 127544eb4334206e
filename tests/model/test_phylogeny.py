import dendropy
import numpy as np
import pytest

from tests.trees import parsed, random_newick
from workbench import WorkbenchError
from workbench.model import phylogeny
from workbench.model.phylogeny import Phylogeny


@pytest.mark.parametrize("seed", range(6))
def test_shared_lengths_give_dendropys_distances_before_and_after_pruning(seed):
    text = random_newick(seed, 25, level=seed % 2)
    whole, theirs = parsed(text), dendropy.Tree.get(data=text, schema="newick")
    distance, taxon = theirs.phylogenetic_distance_matrix(), theirs.taxon_namespace.get_taxon
    kept = np.random.default_rng(seed).choice(25, 2 + seed, replace=False)
    part = whole.pruned(kept)
    assert part.tip_labels == tuple(whole.tip_labels[k] for k in sorted(kept))
    assert whole.is_ultrametric == seed % 2
    for tree in (whole, part):
        shared, taxa = tree.shared_lengths(), list(map(taxon, tree.tip_labels))
        between = np.diag(shared)[:, None] + np.diag(shared) - 2 * shared
        assert between == pytest.approx(np.array([[distance(a, b) for a in taxa] for b in taxa]))
        assert shared.min() == 0


def test_pruning_starts_at_the_common_ancestor_and_joins_branches():
    tree = parsed("((((a:1,b:1)x:2,c:3)y:4)z:1,d:8)root:5;")
    part = tree.pruned([2, 0])
    assert (part.labels, part.lengths.tolist()) == (("y", "a", "c"), [0, 3, 3])
    assert tree.pruned([1]).labels == ("b",)


def test_coordinates_for_drawing():
    tree = parsed("((a:1,b:1,c:1):2,d:3);")
    assert tree.rows.tolist() == [2, 1, 0, 1, 2, 3]
    assert tree.depths.tolist() == [0, 2, 3, 3, 3, 3]


def test_the_digest_follows_shape_lengths_and_names():
    texts = "((a:1,b:1):1,c:2);", "((a:1,b:1):1,c:3);", "((a:1,B:1):1,c:2);", "(a:1,b:1,c:2);"
    assert len({parsed(text).digest for text in texts}) == 4
    assert parsed("( (a:1.0, b:1):1, 'c':2);").digest == parsed(texts[0]).digest


@pytest.mark.parametrize("parents", [[], [0], [-1, 2, 0], [-1, 0, 0, 1], [-1, -1]])
def test_nodes_out_of_order_are_refused(parents):
    with pytest.raises(WorkbenchError, match="no tree"):
        Phylogeny(parents, [1] * len(parents), "abcd"[: len(parents)])


def test_the_limit_is_stated(monkeypatch):
    monkeypatch.setattr(phylogeny, "MAX_TIPS", 2)
    with pytest.raises(WorkbenchError, match="limit of 2 tips"):
        parsed("(a:1,b:1,c:1);")

"""Whether regressions on the real trees hold their level, and their speed beside R's.

python -m tests.benchmarks.regression_level level|speed

It needs WORKBENCH_REFERENCE_DIR and, for the speed, R with ape and nlme.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from workbench.formats.trees.tree_file import read_tree
from workbench.statistics.least_squares import least_squares
from workbench.statistics.regression_faults import NoFit

PLANTS, BOTH = "20180728_compadrePhylogeny.tre", "COMPADRE-COMADRE_Phylo_June_16_2019.tre"
SAMPLES = ((PLANTS, 30), (PLANTS, 100), (PLANTS, 300), (BOTH, 100), (BOTH, 1000))
# The λ of each response; for the share, that of the normal variable behind it.
RESPONSES = {"λ = 0": 0.0, "λ = 0.5": 0.5, "Brownian": 1.0, "share": 0.5}
GLS = """
suppressMessages({library(ape); library(nlme)})
given <- commandArgs(TRUE)
rows <- read.csv(given[2])
tree <- keep.tip(read.tree(given[1]), rows$tip)
took <- replicate(3, system.time(fit <<- gls(y ~ a + b + c, rows,
    corPagel(0.5, tree, form = ~tip), method = "ML"))[["elapsed"]])
cat(median(took), coef(fit$modelStruct$corStruct))
"""


def evolved(random, shared, pagel_lambda, count):
    """Columns of standard normal values, alike as the tree and λ have them."""
    inherited = np.linalg.cholesky(shared / shared.max()) @ random.normal(size=(len(shared), count))
    own = random.normal(size=inherited.shape)
    return np.sqrt(pagel_lambda) * inherited + np.sqrt(1 - pagel_lambda) * own


def drawn_design(random, shared):
    """An intercept, a term without signal, a Brownian one, and two levels that go by clades."""
    brownian, liability = evolved(random, shared, 1, 2).T
    clades = liability > np.quantile(liability, 0.7)
    return np.column_stack(
        [np.ones(len(shared)), random.normal(size=len(shared)), brownian, clades]
    )


def some_tips(random, tree, species):
    return tree.pruned(random.choice(len(tree.tips), species, replace=False))


def rates(tree, species, responses=RESPONSES, designs=50, each=20, seed=1999):
    """By response and measure, how often it happened. No term has any effect.

    A coefficient's interval misses exactly when its test rejects, whatever the true effect is.
    """
    random = np.random.default_rng([seed, species])
    seen = {name: defaultdict(list) for name in responses}
    for _ in range(designs):
        shared = some_tips(random, tree, species).shared_lengths()
        design = drawn_design(random, shared)
        drawn = {name: evolved(random, shared, true, each) for name, true in responses.items()}
        if "share" in drawn:
            # Skewed, with a heap at 0.
            drawn["share"] = np.maximum(1.05 / (1 + np.exp(1.5 - 1.5 * drawn["share"])) - 0.05, 0)
        values = np.hstack(list(drawn.values()))
        names = np.repeat(list(responses), each)
        for method, fits in (
            ("ordinary", least_squares(design, values)),
            ("ML", least_squares(design, values, shared)),
            ("REML", least_squares(design, values, shared, restricted=True)),
        ):
            for name, fit in zip(names, fits, strict=True):
                if isinstance(fit, NoFit):  # a share that is 0 throughout
                    continue
                seen[name][method].append(fit.p_values[1:] < 0.05)
                if found := fit.pagel_lambda:
                    covered = (fit.ci_low[1:] <= 0) & (fit.ci_high[1:] >= 0)
                    seen[name][f"{method} slopes covered"].append(covered.mean())
                    holds = found.ci_low <= responses[name] <= found.ci_high
                    seen[name][f"{method} λ covered"].append(holds)
    return {
        name: {measure: np.mean(each, axis=0) for measure, each in measures.items()}
        for name, measures in seen.items()
    }


def level(folder):
    measures = ("ordinary", "ML", "REML", "ML slopes covered", "ML λ covered", "REML λ covered")
    print(f"| Tree | Species | Response | {' | '.join(measures)} |\n|" + " --- |" * 9)
    for file, species in SAMPLES:
        for name, found in rates(read_tree(folder / file).phylogeny, species).items():
            cells = [
                " / ".join(f"{100 * rate:.0f}" for rate in np.atleast_1d(found[measure]))
                for measure in measures
            ]
            if name == "share":  # it has no true λ
                cells[-2:] = "", ""
            tree = "plants" if file == PLANTS else "both"
            print(f"| {tree} | {species:,} | {name} | {' | '.join(cells)} |", flush=True)


def timed(tree, design, responses):
    times = []
    for _ in range(5):
        start = time.perf_counter()
        fits = least_squares(design, responses, tree.shared_lengths())
        times.append(time.perf_counter() - start)
    return np.median(times), fits[0].pagel_lambda.estimate


def speed(folder):
    random = np.random.default_rng(1999)
    for file, species, count in ((PLANTS, 300, 1), (BOTH, 1000, 5)):
        tree = some_tips(random, read_tree(folder / file).phylogeny, species)
        design = drawn_design(random, tree.shared_lengths())
        responses = evolved(random, tree.shared_lengths(), 0.5, count)
        ours, estimate = timed(tree, design, responses)
        print(f"{species} species, {count} responses: {ours:.3f} s, λ = {estimate:.5f}")
        if count > 1:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            table = Path(scratch, "rows.csv")
            rows = np.column_stack([tree.tip_labels, design[:, 1:], responses])
            np.savetxt(table, rows, "%s", ",", header="tip,a,b,c,y", comments="")
            Path(scratch, "gls.R").write_text(GLS)
            command = ["Rscript", Path(scratch, "gls.R"), folder / file, table]
            theirs, estimate = map(float, subprocess.check_output(command).split())
        print(f"R's gls: {theirs:.3f} s, λ = {estimate:.5f}, {theirs / ours:.0f} × as long")


if __name__ == "__main__":
    with threadpool_limits(1):
        {"level": level, "speed": speed}[sys.argv[1]](
            Path(os.environ["WORKBENCH_REFERENCE_DIR"], "data", "trees")
        )

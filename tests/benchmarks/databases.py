"""The commands, on both releases whole."""

import os
from functools import partial

from tests.benchmarks.measuring import (
    Row,
    beside,
    median,
    memory_growth,
    no_larger,
    relative,
    within,
    workbench,
)
from tests.benchmarks.regression_level import BOTH
from workbench import Workbench

COMPARISONS = (
    ("compare", "--by", "OrganismType"),
    ("contrast", "Plantae", "Animalia", "--by", "Kingdom"),
)
QUERIES = (
    ("compare", "--by", "species"),
    ("find", "--loops", 'clonal_steps > 0 and visits("dorm") and elasticity > 0.1'),
)
THREE_RULES = """
name = "timing"
category = [
    { name = "early", when = "sexual_steps > 0 and length <= 3" },
    { name = "late", when = "sexual_steps > 0" },
    { name = "other" },
]
"""


def whole(releases):
    peer, importing = releases.peer, releases.importing
    yield Row("matpopmod: load, elasticities and R0", peer)
    yield beside("`import`", importing, peer)
    elasticity = workbench(releases.imported("elasticity"), "run", "--only", "elasticity")
    both = importing + elasticity
    yield relative("`import`, then `run --only elasticity`", both, peer, "matpopmod", 0.4)
    full = importing + releases.running
    yield relative("`import`, then a full `run`", full, peer, "matpopmod", 1)
    yield no_larger("their peak memory", full.megabytes, 470)
    yield no_larger("the store's size", os.path.getsize(releases.computed("size")) / 1e6, 110)


def everyday(releases):
    store = releases.computed("everyday")
    command, bench = partial(workbench, store), Workbench(store)

    def after_a_change():
        model = bench.model("compadre/" + first)
        bench.import_models([model.replace(F=1.1 * model.F)], "compadre", add=True)
        return command("run")

    first = bench.list_models('collection == "compadre" and r0 > 0 and freedom > 1')["model"][0]
    for work, measure, most in (
        ("`run`, nothing stale", partial(command, "run"), 0.04),
        ("`run`, one model changed", after_a_change, 0.06),
        *((f"`{' '.join(each)}`", partial(command, *each), 0.05) for each in COMPARISONS),
    ):
        yield relative(work, median(measure), releases.peer, "matpopmod", most)
    for query in QUERIES:
        yield within(f"`{' '.join(query)}`", median(partial(command, *query)), 1.5)
    yield within("`--help`", median(partial(command, "--help")), 0.3)


def checks(releases):
    store = releases.computed("checks")
    Workbench(store).import_tree(releases.data / "trees" / BOTH, "both")
    contrast = partial(workbench, store, "contrast", "Tree", "Herbaceous perennial")
    for options in ("", "--preset strict --means --stages common --tree both"):
        one = partial(contrast, "--by", "OrganismType", *options.split())
        one("--checks")  # stores the results that the checks need
        work = f"`contrast --checks {options}`".replace(" `", "`")
        yield relative(work, median(partial(one, "--checks")), median(one), "one contrast", 6)


def scheme_file(releases):
    path = releases.folder / "timing.toml"
    path.write_text(THREE_RULES, encoding="utf-8")
    return path


def new_scheme(releases):
    scheme = scheme_file(releases)
    cost = workbench(releases.computed("scheme"), *COMPARISONS[0], "--scheme", scheme)
    work = "the first `compare` under a new three-rule scheme"
    yield relative(work, cost, releases.peer, "matpopmod", 0.25)


def export(releases):
    command = partial(workbench, releases.computed("export"), "export", "loops")
    csv = releases.folder / "loops.csv"
    every = command("-o", csv)
    yield relative("`export loops` to CSV", every, releases.peer, "matpopmod", 0.2)
    # SQLite's cache of pages, up to 60 MB, is all that should grow.
    few = command("--where", "loop_count <= 10", "-o", csv)
    yield memory_growth("the same, against models of up to ten loops alone", every, few, 1.6)


def other_exports(releases):
    command = partial(workbench, releases.computed("export"), "export", "loops", "-o")
    for name in ("JSON", "xlsx"):
        yield Row(f"`export loops` to {name}", command(releases.folder / f"loops.{name.lower()}"))


def regression(releases):
    store = releases.computed("regression")
    bench = Workbench(store)
    bench.import_tree(releases.data / "trees" / BOTH, "both")
    for response in ("sexual", "."):
        formula = f"{response} ~ Kingdom + log(stages)"
        species = bench.regress(formula, tree="both", include="all")["species"][0]
        command = partial(
            workbench, store, "regress", formula, "--tree", "both", "--include", "all"
        )
        yield within(f'`regress "{formula}"`, {species:,} species on a tree', median(command), 2)


def environments(releases):
    command = partial(workbench, releases.computed("environments"))
    yield within(
        "`environment --all`, then `run`", command("environment", "--all") + command("run"), 60
    )

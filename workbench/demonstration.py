"""The demo: the published models in the package, imported, analysed and reported."""

from typing import TYPE_CHECKING

from workbench.formats.export.output_file import check_writable
from workbench.one_model.loop_tables import loops
from workbench.shipped import shipped
from workbench.tables.values import Summary

if TYPE_CHECKING:
    from workbench.bench import Workbench

_SEEDS = "collection == 'seeds'"


def demo(bench: "Workbench") -> Summary:
    check_writable(page := bench.path.with_name("workbench-demo.html"))
    bench.import_files(*sorted(shipped("seeds").glob("*.toml")), collection="seeds", add=True)
    bench.run(_SEEDS)
    tables = {
        "loops": loops(bench.model("seeds/teasel")),
        "comparison": bench.compare(where=_SEEDS),
    }
    bench.report(page, "species", where=_SEEDS)
    notes = (
        f"The examples are in {bench.path}, as the collection `seeds`.",
        f"Their report is {page.absolute()}",
    )
    facts = {"store": str(bench.path), "report": str(page)}
    return Summary(facts, tables, notes=notes, main="comparison")

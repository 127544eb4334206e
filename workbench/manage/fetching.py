"""A downloaded release, as models to import."""

from workbench.formats.source import ReadOptions
from workbench.manage import importing
from workbench.manage.download import Progress, download
from workbench.manage.import_plan import Delivery
from workbench.wording import one_of


def fetch(
    name: str,
    version: str | None,
    refresh: bool,
    progress: Progress | None,
    collection: str | None,
    options: ReadOptions,
) -> list[Delivery]:
    database = one_of("database", name, ("compadre", "comadre"))
    found = download(database, version, refresh=refresh, progress=progress)
    if options == ReadOptions():
        (delivery,) = importing.deliveries_from([found.source], collection, options)
    else:
        (delivery,) = importing.read_deliveries([found.path], collection, options)
    origin = f"{'Used the copy at' if found.cached else 'Saved as'} {found.path}."
    delivery.remarks = [origin, *delivery.remarks, found.licence, found.citation]
    return [delivery]

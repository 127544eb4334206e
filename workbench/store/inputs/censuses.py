"""The census records that a revision's rates were counted from."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from sqlalchemy import select

from workbench.model import CensusRecord, Model, Offspring
from workbench.store import sql
from workbench.store.schema import census_offspring, census_record
from workbench.store.sql import Connection, among


def add_censuses(db: Connection, models: Mapping[int, Model]) -> None:
    """`models` are by revision."""
    records, offspring = [], []
    for key, model in models.items():
        for number, record in enumerate(model.census, 1):
            records.append((key, number, record.stage, record.count, record.fate, record.lost))
            for position, each in enumerate(record.offspring, 1):
                offspring.append((key, number, position, each.stage, each.process, each.number))
    sql.bulk_insert(db, census_record, records)
    sql.bulk_insert(db, census_offspring, offspring)


def load_censuses(db: Connection, revisions: Sequence[int]) -> dict[int, list[CensusRecord]]:
    """By revision, for those that have one."""
    young, found = defaultdict(list), defaultdict(list)
    for row in db.execute(
        select(census_offspring).where(among(census_offspring.c.revision_id, revisions))
    ):
        young[row.revision_id, row.record].append(Offspring(row.stage, row.process, row.number))
    for row in db.execute(
        select(census_record).where(among(census_record.c.revision_id, revisions))
    ):
        own = tuple(young[row.revision_id, row.record])
        found[row.revision_id].append(
            CensusRecord(row.stage, row.fate, own, row.individuals, row.lost)
        )
    return dict(found)

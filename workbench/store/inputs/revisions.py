"""Revisions: a model's numbers with its labels and metadata, written once and never changed."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

from workbench.model import Model, digest, species_key
from workbench.store import sql
from workbench.store.inputs.entries import Labels, load_matrices, store_matrices
from workbench.store.sql import Connection

# The metadata that names a study's authors, year, journal and DOI; the first present counts.
_STUDY = (("Authors", "Citation"), ("YearPublication",), ("Journal",), ("DOI_ISBN", "DOI"))


def add_revisions(
    db: Connection, collection: int, models: Sequence[tuple[int, int, Model]]
) -> list[int]:
    """Store (model id, revision number, model) triples, and return the revisions' ids."""
    contents = [model for _, _, model in models]
    matrices = store_matrices(db, contents)
    names = [model.species for model in contents]
    species = _intern(db, "species", "name", {name: (species_key(name),) for name in names if name})
    cited = [_study(model) for model in contents]
    studies = _intern(db, "study", "digest", {key: row for key, row in cited if any(row)})

    first = sql.next_id(db, "revision")
    tables: dict[str, list[Any]] = {
        name: [] for name in ("revision", "stage", "projection_name", "hidden_name")
    }
    for key, (model_id, number, model), (study, _) in zip(
        range(first, first + len(models)), models, cited, strict=True
    ):
        links = matrices[model.numbers_digest], species.get(model.species), studies.get(study)
        row = key, model_id, number, model.digest, *links, model.time_step, *_label_keys(model)
        tables["revision"].append(row)
        for k, each in enumerate(model.projections, 1):
            stages = enumerate(zip(each.stages, each.stage_kinds, strict=True), 1)
            tables["stage"] += [(key, k, stage, *labels) for stage, labels in stages]
            if each.name is not None:
                tables["projection_name"].append((key, k, each.name))
        tables["hidden_name"] += [(key, k, each.name) for k, each in enumerate(model.hidden, 1)]
    for name, records in tables.items():
        sql.insert(db, name, records)
    _add_metadata(db, collection, first, contents)
    return list(range(first, first + len(models)))


def _add_metadata(db: Connection, collection: int, first: int, models: Sequence[Model]) -> None:
    """Column by column, which is the order of the table."""
    columns: dict[str, list[tuple[int, Any]]] = defaultdict(list)
    for names, stretch in groupby(models, lambda model: tuple(model.metadata)):
        rows = [model.metadata.values() for model in stretch]
        for name, column in zip(names, zip(*rows, strict=True), strict=True):
            columns[name].append((first, column))
        first += len(rows)
    for name, pieces in columns.items():
        field = _field(db, collection, name)
        given = [
            (field, key, value)
            for start, column in pieces
            for key, value in enumerate(column, start)
            if value is not None
        ]
        texts = [row for row in given if isinstance(row[2], str)]
        numbers = [row for row in given if not isinstance(row[2], str)]
        sql.insert(db, "field_value", texts, ("field_id", "revision_id", "text"))
        sql.insert(db, "field_value", numbers, ("field_id", "revision_id", "number"))


def _field(db: Connection, collection: int, name: str) -> int:
    sql.execute(db, "INSERT OR IGNORE INTO field VALUES (NULL, ?, ?)", collection, name)
    statement = "SELECT id FROM field WHERE collection_id = ? AND name = ?"
    return sql.value(db, statement, collection, name)


def _study(model: Model) -> tuple[str, tuple[str | None, ...]]:
    found = (next(filter(None, map(model.metadata.get, names)), None) for names in _STUDY)
    row = tuple(None if value is None else str(value) for value in found)
    return _key(row), row


def _label_keys(model: Model) -> tuple[str, str, str]:
    """What a category scheme may read besides the numbers, each as a part of a result's key."""
    kinds = _key(tuple(each.stage_kinds for each in model.phases))
    names = _key(tuple(each.stages for each in model.phases))
    return f"k{kinds[:16]}", f"n{names[:16]}", f"t{model.time_step!r}"


@lru_cache(maxsize=64)
def _key(texts: tuple[Any, ...]) -> str:
    return digest(ascii(texts))


def _intern(db: Connection, table: str, key: str, wanted: dict[str, Any]) -> dict[str | None, int]:
    ids = dict(sql.rows(db, f"SELECT {key}, id FROM {table}"))
    new = [name for name in wanted if name not in ids]
    ids |= {name: k for k, name in enumerate(new, sql.next_id(db, table))}
    sql.insert(db, table, [(ids[name], name, *wanted[name]) for name in new])
    return ids


def all_exist(db: Connection, revisions: Sequence[int]) -> bool:
    statement = f"SELECT count(*) FROM revision WHERE id IN {sql.AMONG}"
    return bool(sql.value(db, statement, sql.listed(revisions)) == len(set(revisions)))


def time_steps(db: Connection, revisions: Sequence[int]) -> dict[int, float | None]:
    statement = f"SELECT id, time_step FROM revision WHERE id IN {sql.AMONG}"
    return dict(sql.rows(db, statement, sql.listed(revisions)))


def load_labels(db: Connection, revisions: Sequence[int]) -> dict[int, Labels]:
    def of(table: str) -> list[Any]:
        statement = f"SELECT * FROM {table} WHERE revision_id IN {sql.AMONG} ORDER BY 1, 2, 3"
        return sql.rows(db, statement, sql.listed(revisions))

    found = {key: Labels() for key in revisions}
    for key, _, _, name, kind in of("stage"):
        found[key].stages.append((name, kind))
    for key, number, name in of("projection_name"):
        found[key].projections[number] = name
    for key, number, name in of("hidden_name"):
        found[key].hidden[number] = name
    return found


def load_models(db: Connection, revisions: Sequence[int]) -> list[Model]:
    """In the order asked for, each equal to the model that was stored."""
    wanted = sql.listed(revisions)
    heads = sql.rows(
        db,
        f"""SELECT r.id, r.matrix_id, m.name, s.name, r.time_step FROM revision r
        JOIN model m ON m.id = r.model_id LEFT JOIN species s ON s.id = r.species_id
        WHERE r.id IN {sql.AMONG}""",
        wanted,
    )
    metadata: dict[int, dict[str, Any]] = defaultdict(dict)
    for key, name, value in sql.rows(
        db,
        f"""SELECT r.id, f.name, coalesce(v.number, v.text) FROM revision r
        JOIN model m ON m.id = r.model_id JOIN field f USING (collection_id)
        LEFT JOIN field_value v ON v.field_id = f.id AND v.revision_id = r.id
        WHERE r.id IN {sql.AMONG} ORDER BY r.id, f.id""",
        wanted,
    ):
        metadata[key][name] = value
    matrices, labels = load_matrices(db, [row[1] for row in heads]), load_labels(db, revisions)
    models = {
        key: matrices[matrix].model(
            labels[key], name=name, species=species, time_step=time_step, metadata=metadata[key]
        )
        for key, matrix, name, species, time_step in heads
    }
    return [models[key] for key in revisions]

"""Population means as revisions of no one model, so that their results are stored like any."""

from collections.abc import Mapping, Sequence

from workbench.store.database import Database
from workbench.store.inputs.revisions import NewRevision, add_revisions, load_models, stored_means


def keep_means(database: Database, sets: Mapping[str, Sequence[int]]) -> list[int]:
    """The revision of each set's mean. Those that the store lacks are added."""
    with database.reading() as db:
        stored = stored_means(db)
    if not stored.keys() >= sets.keys():
        from workbench.transform.mean import mean

        with database.for_answers().writing(bulk=True) as db:
            stored = stored_means(db)
            new = {key: members for key, members in sets.items() if key not in stored}
            ids = [each for members in new.values() for each in members]
            models = dict(zip(ids, load_models(db, ids), strict=True))
            means = [
                NewRevision(None, 0, key, mean([models[each] for each in members], remark=_unsaid))
                for key, members in new.items()
            ]
            stored |= zip(new, add_revisions(db, None, means), strict=True)
    return [stored[key] for key in sets]


def _unsaid(remark: str) -> None:
    """Members are chosen to be comparable, so what is left to say shows in the mean's flags."""

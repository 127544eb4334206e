"""Storing population means as revisions without a model, so that their results are stored too."""

from collections.abc import Mapping, Sequence

from workbench.store.database import Database
from workbench.store.inputs.revisions import NewRevision, add_revisions, load_models, stored_means


def keep_means(database: Database, sets: Mapping[str, Sequence[int]]) -> list[int]:
    """Return the revision of each set's mean, adding any that the store lacks."""
    with database.reading() as db:
        stored = stored_means(db)
    if not stored.keys() >= sets.keys():
        from workbench.transform.mean import mean

        with database.for_answers().writing(bulk=True) as db:
            stored = stored_means(db)
            new = {key: members for key, members in sets.items() if key not in stored}
            ids = [each for members in new.values() for each in members]
            models = dict(zip(ids, load_models(db, ids), strict=True))
            means = []
            for key, members in new.items():
                # The members are comparable, and the mean's flags show anything that it loses.
                model = mean([models[each] for each in members], remark=lambda _: None)
                means.append(NewRevision(None, 0, key, model))
            stored |= zip(new, add_revisions(db, None, means), strict=True)
    return [stored[key] for key in sets]

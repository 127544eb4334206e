"""Finding one stored model by its name."""

from workbench.errors import WorkbenchError
from workbench.model import Model
from workbench.store.inputs import collections
from workbench.store.inputs.collections import Located
from workbench.store.inputs.compositions import COLLECTION
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection
from workbench.wording import suggestion


def locate(db: Connection, reference: str, retired_too: bool = False) -> Located:
    """Find a model by `name` or `collection/name`."""
    every = collections.named(db, reference := str(reference))
    found = [each for each in every if each.revision] or (every if retired_too else [])
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(f"{each.collection}/{each.name}" for each in found)
        raise WorkbenchError(
            f"Several collections have a model {reference!r}. Say which: {choices}."
        )
    if every and every[0].collection == COLLECTION:
        raise WorkbenchError(
            f"Environment {reference!r} is retired. Restore its members, or build it again."
        )
    if every:
        raise WorkbenchError(f"Model {reference!r} is retired. `workbench restore` brings it back.")
    near = suggestion(reference.rpartition("/")[2], (each.name for each in collections.current(db)))
    raise WorkbenchError(
        f"There is no model or file {reference!r}.{near} `workbench list` finds models."
    )


def stored_model(db: Connection, reference: str) -> Model:
    return load_models(db, [locate(db, reference).revision or 0])[0]

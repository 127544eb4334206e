"""The models that differ between two states of a store, with the renamed ones paired."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from workbench.errors import WorkbenchError
from workbench.model import Model
from workbench.query.history.equal_rates import only_rounded
from workbench.query.history.matching import Evidence, pair_models
from workbench.store.inputs.imports import State, state_after
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection
from workbench.wording import suggestion


@dataclass(frozen=True)
class Change:
    """A model that differs between two states; it is None in one that lacks it.

    `what` is rates, rounding, metadata, renamed, added or retired.
    """

    old: State | None
    new: State | None
    what: str
    paired_by: Evidence | None = None

    @property
    def latest(self) -> State:
        state = self.new or self.old
        assert state is not None
        return state

    @property
    def before(self) -> int | None:
        """The old revision's id."""
        return self.old.revision if self.old else None

    @property
    def after(self) -> int | None:
        return self.new.revision if self.new else None


def changes(db: Connection, before: int, after: int) -> list[Change]:
    """List the changes between two imports, in the order that the models were first stored."""
    old, new = state_after(db, before), state_after(db, after)
    renamed, ambiguous = _renamings(db, old, new)
    former = {change.old for change in renamed.values()}
    found = []
    for model_id in sorted(old.keys() | new.keys()):
        was, now = old.get(model_id), new.get(model_id)
        if was == now or was in former:
            continue
        if was and now:
            what = "metadata" if was.matrix == now.matrix else "rates"
            found.append(Change(was, now, what, Evidence.NAME))
        elif now in renamed:
            found.append(renamed[now])
        else:
            doubt = Evidence.AMBIGUOUS if (was or now) in ambiguous else None
            found.append(Change(was, now, "retired" if was else "added", doubt))
    return found


def changed_model(db: Connection, reference: str, before: int, after: int) -> tuple[Model, Model]:
    """Return the old and the new revision of a model, each named after its import."""
    found = changes(db, before, after)
    named = [each for each in found if reference in _names(each.new)]
    named = named or [each for each in found if reference in _names(each.old)]
    if not named:
        near = suggestion(reference, (each.latest.name for each in found))
        raise WorkbenchError(
            f"No model {reference!r} changed from import {before} to {after}.{near} `workbench "
            "diff` lists those that did."
        )
    if len(named) > 1:
        choices = ", ".join(f"{each.latest.collection}/{each.latest.name}" for each in named)
        raise WorkbenchError(f"Several models {reference!r} changed. Say which: {choices}.")
    (change,) = named
    if not change.old or not change.new:
        raise WorkbenchError(
            f"Model {reference!r} was {change.what}, so there is no revision to compare it with. "
            "`workbench ltre` compares any two models."
        )
    old, new = load_models(db, [change.old.revision, change.new.revision])
    return (
        old.replace(name=f"{old.name} at import {before}"),
        new.replace(name=f"{new.name} at import {after}"),
    )


def _names(state: State | None) -> tuple[str, ...]:
    return (state.name, f"{state.collection}/{state.name}") if state else ()


def _renamings(
    db: Connection, old: dict[int, State], new: dict[int, State]
) -> tuple[dict[State, Change], set[State]]:
    """Return the renamings by their new state, and the models whose pairing is ambiguous."""
    renamed, ambiguous = {}, set()
    for retired, added, kept in _turnovers(old, new):
        states = {each.name: each for each in (*retired, *added)}
        loaded = (
            load_models(db, [each.revision for each in own]) for own in (retired, added, kept)
        )
        pairing = pair_models(*loaded)
        for pair in pairing.pairs:
            was, now = states[pair.old.name], states[pair.new.name]
            renamed[now] = Change(was, now, _what(pair.old, pair.new), pair.evidence)
        ambiguous |= {states[name] for name in pairing.ambiguous}
    return renamed, ambiguous


def _turnovers(old: dict[int, State], new: dict[int, State]) -> Iterator[list[list[State]]]:
    """Yield each collection's retired and added models, and its kept ones of those species."""
    retired, added, kept = (defaultdict[str, list[State]](list) for _ in range(3))
    for key, state in (old | new).items():
        group = retired if key not in new else kept if key in old else added
        group[state.collection].append(state)
    for home in retired.keys() & added.keys():
        species = {each.species for each in (*retired[home], *added[home])}
        yield [retired[home], added[home], [each for each in kept[home] if each.species in species]]


def _what(old: Model, new: Model) -> str:
    if old.numbers_digest == new.numbers_digest:
        return "renamed" if old.digest == new.digest else "metadata"
    return "rounding" if only_rounded(old, new) else "rates"

"""A model with some of its rates scaled or set."""

import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import PARTS, Floats, Model, Projection, plain, several
from workbench.transform.indexing import chosen_entries
from workbench.transform.stage_groups import stage_list
from workbench.transform.usable_split import ROUNDING, has_usable_split, usable_split

RateChanges = str | Sequence[str] | Mapping[str, float]

_MATRIX = re.compile(r"\s*([0-9]{1,6})\s*:\s*([\[UFCm].*)", re.IGNORECASE | re.DOTALL)
_PART = re.compile(r"\s*(?:mat)?([UFC])\s*(\[.*)?", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class _RateChange:
    """One change. `matrix` counts phases or states from 1. None there or in `part` means all."""

    option: str
    text: str
    matrix: int | None
    part: str | None
    entries: str
    number: float

    def error(self, cause: str) -> WorkbenchError:
        return WorkbenchError(f"{self.option} {self.text!r} {cause}")


def what_if(
    model: Model,
    scale: RateChanges = (),
    set_rates: RateChanges = (),
    *,
    remark: Callable[[Message], None] = warnings.warn,
) -> Model:
    """A model with some rates multiplied, and then some set.

    Entries are named as in R, [to, from]: "[2,1]", "[,'seed']". With U, F or C in front, as in
    "F[1,]", only that part changes, and "F" alone is all of it. Otherwise the parts of an entry
    keep their proportions. A periodic or stochastic model changes in each of its matrices,
    unless the number of one comes first, as in "2:U[1,1]".

    Args:
        model: A `Model` of rates.
        scale: Entries and their factors, as {"U[,1]": 0.5} or "U[,1]=0.5", or a list of such texts.
        set_rates: Likewise, entries and their new rates.
        remark: Called with a `Message` if survival may now exceed 1. The default warns.

    Returns:
        A new `Model`, whose name says what changed. It has no census and no hidden stages.
    """
    if not isinstance(model, Model) or model.kind == "elasticity":
        raise WorkbenchError("Only a Model of rates can be changed; elasticities have none.")
    changes = [*_parsed("--scale", scale), *_parsed("--set-rate", set_rates)]
    if not changes:
        raise WorkbenchError('Name some entries to scale or set, as in "[2,1]=0.5".')
    split = has_usable_split(model)
    before = [usable_split(each)[0] if split else each.A[None] for each in model.projections]
    following = model.projections
    if model.kind == "periodic":
        following = (*following[1:], following[0])
    after = before
    for change in changes:
        if change.matrix is not None and not 1 <= change.matrix <= len(after):
            raise change.error(f"names matrix {change.matrix}, but the model has {len(after)}.")
        changed = list(after)
        for k, (own, later) in enumerate(zip(model.projections, following, strict=True)):
            if change.matrix in (None, k + 1):
                changed[k] = _applied(change, after[k], later.stages, own.stages)
        if change.option == "--scale" and change.number != 1 and _alike(changed, after):
            raise change.error("names only rates of 0. Entries are [to, from]: the row is first.")
        after = changed
    if len(after) > 1 and any(each.matrix is None for each in changes):
        remark(message("changed_in_every_matrix", count=len(after)))
    if stages := stage_list(_newly_over_one(before, after)):
        code = "changed_survival_over_one" if split else "changed_survival_unchecked"
        remark(message(code, stages=stages))
    verbs = {"--scale": "×", "--set-rate": "="}
    done = (f"{c.text.rpartition('=')[0].strip()} {verbs[c.option]} {c.number:g}" for c in changes)
    return model.replace(
        projections=[_projection(*each) for each in zip(model.projections, after, strict=True)],
        name=f"{model.name} with {', '.join(done)}".replace("/", " "),
        hidden=(),
    )


def _parsed(option: str, given: RateChanges) -> list[_RateChange]:
    if isinstance(given, Mapping):
        given = [f"{entries}={plain(number)}" for entries, number in given.items()]
    changes = []
    for text in map(str, several(given)):
        entries, _, value = text.strip("'").rpartition("=")
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not entries.strip() or not 0 <= number < math.inf:
            raise WorkbenchError(
                f"{option} {text!r}: give entries, then = and a number that is 0 or more, as in "
                '"[2,1]=0.5" or "F[1,]=2".'
            )
        matrix = part = None
        if numbered := _MATRIX.fullmatch(entries):
            matrix, entries = int(numbered[1]), numbered[2]
        if named := _PART.fullmatch(entries):
            part, entries = named[1].upper(), named[2] or "[,]"
        changes.append(_RateChange(option, text, matrix, part, entries, number))
    return changes


def _applied(
    change: _RateChange, layers: Floats, rows: Sequence[str], columns: Sequence[str]
) -> Floats:
    """Apply a change to `layers`, which are U, F and C, or A alone."""
    chosen = np.zeros(layers.shape, bool)
    if change.part and len(layers) == 1:
        raise change.error(
            f"names {change.part}, but the model is not split into U, F and C. Leave the letter "
            "out, or name its reproduction with --sexual."
        )
    part = PARTS.index(change.part) if change.part else slice(None)
    chosen[part] = chosen_entries(change.option, [change.entries], rows, columns)
    if change.option == "--scale":
        with np.errstate(over="ignore"):
            return np.where(chosen, layers * change.number, layers)
    if change.part or len(layers) == 1 or change.number == 0:
        return np.where(chosen, change.number, layers)
    whole = layers.sum(axis=0)
    if (empty := chosen[0] & (whole == 0)).any():
        row, column = np.argwhere(empty)[0] + 1
        raise change.error(
            f"sets [{row},{column}], which is 0, so nothing says whether it is survival or "
            f'reproduction. Put U, F or C in front, as in "U[{row},{column}]={change.number:g}".'
        )
    return np.where(chosen, change.number * (layers / np.where(whole > 0, whole, 1)), layers)


def _alike(first: list[Floats], second: list[Floats]) -> bool:
    return all(np.array_equal(*pair, equal_nan=True) for pair in zip(first, second, strict=True))


def _newly_over_one(before: list[Floats], after: list[Floats]) -> list[int]:
    """Return the stages whose column of U (or of an unsplit A) rose, and now sums to over 1."""
    stages = set()
    for old, new in zip(before, after, strict=True):
        over = new[0].sum(axis=0) > np.maximum(old[0].sum(axis=0), 1) + ROUNDING
        stages.update(np.flatnonzero(over).tolist())
    return sorted(stages)


def _projection(old: Projection, layers: Floats) -> Projection:
    if len(layers) == 1:
        return old.replace(A=layers[0])
    return old.replace(**dict(zip(PARTS, layers, strict=True)))

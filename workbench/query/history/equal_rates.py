"""Whether two models have the same rates, allowing for a release that rounded them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.model import Floats, Model

# COMPADRE 6 gives the rates of COMPADRE 5 to six decimals, and large ones to six or seven digits.
DECIMALS = 6
_ABSOLUTE, _RELATIVE = 1.001 * 10.0**-DECIMALS, 5 * 10.0**-DECIMALS


def agree(old: Floats, new: Floats) -> NDArray[np.bool_]:
    """Compare entry by entry. Two tiny rates agree only if one of them has been rounded."""
    gap = np.abs(old - new)
    rounded = _is_rounded(old) | _is_rounded(new)
    within = np.maximum(_RELATIVE * np.maximum(np.abs(old), np.abs(new)), _ABSOLUTE * rounded)
    return (gap <= within) | (np.isnan(old) & np.isnan(new))


def _is_rounded(rates: Floats) -> NDArray[np.bool_]:
    small = np.clip(rates, -1, 1)
    return np.abs(small - small.round(DECIMALS)) < 1e-15


def whole_rates(model: Model) -> Floats:
    """The entries of A, in every phase or state."""
    return np.concatenate([each.A.ravel() for each in model.projections])


def form(model: Model) -> Hashable:
    return model.kind, *(each.A.shape for each in model.projections)


def only_rounded(old: Model, new: Model) -> bool:
    """Return True if the rates, their split and the settings differ only by rounding.

    A rate that was rounded to 0 is a lost transition, which is a real change. An absent split is
    the same whether it is written as zeros or as missing values.
    """

    def settings(model: Model) -> tuple[object, ...]:
        markov = None if model.environment is None else model.environment.tolist()
        return form(model), model.probabilities, markov, model.steps, model.seed, model.hidden

    def rates(model: Model) -> Floats:
        layers = [whole_rates(model)]
        for each in model.projections:
            parts = np.array(each.parts)
            absent = not np.nan_to_num(parts).any()
            layers.append(np.zeros(3 * each.A.size) if absent else parts.ravel())
        return np.concatenate(layers)

    if settings(old) != settings(new):
        return False
    was, now = rates(old), rates(new)
    return bool((agree(was, now) & ((was == 0) == (now == 0))).all())


def shares_in_common(old: Sequence[Model], new: Sequence[Model]) -> Floats:
    """For each old and new model, return the share of their non-zero entries of A that agree."""
    shares, forms = np.zeros((len(old), len(new))), _by_form(new)
    for shape, rows in _by_form(old).items():
        if columns := forms.get(shape):
            now = np.array([whole_rates(new[each]) for each in columns])
            for row in rows:
                was = whole_rates(old[row])
                present = (was != 0) | (now != 0)
                agreeing = (agree(was, now) & present).sum(axis=1)
                shares[row, columns] = agreeing / np.maximum(1, present.sum(axis=1))
    return shares


def _by_form(models: Sequence[Model]) -> dict[Hashable, list[int]]:
    positions = defaultdict(list)
    for position, model in enumerate(models):
        positions[form(model)].append(position)
    return positions


def rate_classes(models: Sequence[Model]) -> list[int]:
    """Number the models so that those whose A differs only by rounding share a number."""
    classes = list(range(len(models)))
    for positions in _by_form(models).values():
        rates = np.array([whole_rates(models[each]) for each in positions])
        # Matrices that agree have nearly the same weighted sum, so only neighbours are compared.
        weights = np.sqrt(np.arange(2, rates.shape[1] + 2))
        sums = np.log1p(np.abs(np.nan_to_num(rates))) @ weights
        order = np.argsort(sums, kind="stable")
        reach = 2 * _RELATIVE * weights.sum()
        firsts: list[int] = []
        for k in order.tolist():
            firsts = [each for each in firsts if sums[k] - sums[each] <= reach]
            same = np.flatnonzero(agree(rates[firsts], rates[k]).all(axis=1))
            if same.size:
                classes[positions[k]] = positions[firsts[same[0]]]
            else:
                firsts.append(k)
    return classes

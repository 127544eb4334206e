"""What a model is: frozen values that are valid once built.

``A[i, j]`` is the rate from stage j to stage i. Stages count from 0 in arrays and from 1 wherever
a person sees them. NaN is a missing rate. A model with missing or negative rates is valid: it is
kept, and its status says why it has no results.
"""

from __future__ import annotations

import hashlib
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.errors import WorkbenchError

Floats = NDArray[np.float64]
Value = str | int | float

KINDS = ("constant", "periodic", "stochastic", "elasticity")
STAGE_KINDS = ("active", "prop", "dorm")
PARTS = ("U", "F", "C")

MAX_STAGES = 500
MAX_NODES = 50_000
MAX_CELLS = 2_000_000
MAX_STEPS = 5_000_000
MAX_STAGE_STEPS = 50_000_000
DEFAULT_STEPS = 50_000
DEFAULT_SEED = 2005

_STAGE_KIND_SPELLINGS = {
    **{kind: kind for kind in STAGE_KINDS},
    "propagule": "prop",
    "dormant": "dorm",
    "na": None,
    "": None,
}
_as_json = json.JSONEncoder(check_circular=False, default=ascii).encode


def check_stage_count(count: int) -> None:
    """Refuse a matrix past the limit; readers call this before they allocate one."""
    if count > MAX_STAGES:
        raise WorkbenchError(
            f"{count:,} stages are more than the limit of {MAX_STAGES}: the work grows with the "
            "cube of that number. Use a coarser mesh or merge stages."
        )


def _matlab_rows(text: str) -> list[list[str]]:
    rows = re.split(r"[;\n]", text.strip().removeprefix("[").removesuffix("]"))
    cells = [row.replace(",", " ").split() for row in rows if row.strip()]
    return [["nan" if cell == "NA" else cell for cell in row] for row in cells]


def _matrix(label: str, given: ArrayLike) -> Floats:
    rows: Any = _matlab_rows(given) if isinstance(given, str) else given
    try:
        if np.iscomplexobj(rows):
            raise TypeError
        masked = hasattr(rows, "filled")
        values = np.array(rows.astype(float).filled(np.nan) if masked else rows, float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise WorkbenchError(f"{label}{_why_not_a_matrix(rows)}") from None
    if values.ndim != 2 or values.size == 0:
        raise WorkbenchError(f"{label} must be a matrix: a list of rows, each a list of numbers.")
    check_stage_count(max(values.shape))
    if not np.isfinite(values).all():
        if np.isinf(values).any():
            row, column = np.argwhere(np.isinf(values))[0] + 1
            raise WorkbenchError(f"{label}, row {row}, column {column}: a rate can't be infinite.")
        values[np.isnan(values)] = np.nan  # R's NA is a NaN with other bits, and would hash apart
    values += 0.0  # likewise -0.0
    values.flags.writeable = False
    return values


def _matrices(given: dict[str, Any]) -> dict[str, Floats]:
    """Finite arrays of one shape, as a database has by the thousand, are checked in one stack."""
    shapes = {
        each.shape if type(each) is np.ndarray and each.dtype.kind == "f" else ()
        for each in given.values()
    }
    shape = shapes.pop() if len(shapes) == 1 else ()
    if len(shape) == 2 and min(shape) > 0 and max(shape) <= MAX_STAGES:
        stack = np.array(list(given.values()), float, order="C")
        if np.isfinite(stack).all():
            stack += 0.0
            stack.flags.writeable = False
            return {key: stack[k] for k, key in enumerate(given)}
    return {key: _matrix(key, value) for key, value in given.items()}


def _why_not_a_matrix(rows: Any) -> str:
    try:
        for i, row in enumerate(rows, 1):
            if len(row) != len(rows[0]):
                return f", row {i}: it has {len(row)} entries, but row 1 has {len(rows[0])}."
            for j, cell in enumerate(row, 1):
                try:
                    float(str(cell))
                except ValueError:
                    return f", row {i}, column {j}: {cell!r} is not a number."
    except (TypeError, KeyError):
        pass
    return " must be a matrix: a list of rows, each a list of numbers."


def _stage_kind(given: object) -> str | None:
    if given is None or (type(given) is str and given in STAGE_KINDS):
        return given
    spelling = str(given).strip().lower()
    if spelling not in _STAGE_KIND_SPELLINGS:
        raise WorkbenchError(f"stage_kinds: {given!r} is not one of {', '.join(STAGE_KINDS)}.")
    return _STAGE_KIND_SPELLINGS[spelling]


def _one_each(label: str, given: Sequence[Any], count: int) -> Sequence[Any]:
    if isinstance(given, str) or not hasattr(given, "__len__"):
        raise WorkbenchError(f"{label} must be a list, with one item for each stage.")
    if len(given) != count:
        raise WorkbenchError(f"{label} has {len(given)} items, but there are {count} stages.")
    return given


def _assign(target: object, **values: object) -> None:
    vars(target).update(values)


@dataclass(frozen=True, init=False, eq=False)
class Projection:
    """One projection matrix and its parts: a constant model, a phase, or an environment's state.

    U is survival, F sexual and C clonal reproduction. They are all present or all None; one that
    is left out is zero, and A, if left out, is their sum. `stages` and `stage_kinds` describe the
    columns, the stages that the step starts from.
    """

    A: Floats
    U: Floats | None
    F: Floats | None
    C: Floats | None
    stages: tuple[str, ...]
    stage_kinds: tuple[str | None, ...]
    name: str | None

    def __init__(
        self,
        A: ArrayLike | None = None,
        *,
        U: ArrayLike | None = None,
        F: ArrayLike | None = None,
        C: ArrayLike | None = None,
        stages: Sequence[str] | None = None,
        stage_kinds: Sequence[str | None] | None = None,
        name: str | None = None,
    ) -> None:
        offered = {"A": A, "U": U, "F": F, "C": C}
        given = _matrices({key: value for key, value in offered.items() if value is not None})
        if not given:
            raise WorkbenchError("There is no matrix: give A, or its parts U, F and C.")
        first, (rows, columns) = next((key, value.shape) for key, value in given.items())
        for key, value in given.items():
            if value.shape != (rows, columns):
                raise WorkbenchError(
                    f"{key} is {value.shape[0]} × {value.shape[1]}, but {first} is "
                    f"{rows} × {columns}; they must be the same size."
                )
        if given.keys() != {"A"}:
            for key in PARTS:
                if key not in given:
                    given[key] = _matrix(key, np.zeros((rows, columns)))
            if "A" not in given:
                with np.errstate(over="ignore"):
                    given["A"] = _matrix("A", given["U"] + given["F"] + given["C"])
        names = range(1, columns + 1) if stages is None else _one_each("stages", stages, columns)
        kinds = [None] * columns if stage_kinds is None else stage_kinds
        _assign(
            self,
            **{key: given.get(key) for key in offered},
            stages=tuple(map(str, names)),
            stage_kinds=tuple(map(_stage_kind, _one_each("stage_kinds", kinds, columns))),
            name=name,
        )

    @property
    def parts(self) -> tuple[Floats, ...]:
        """U, F and C; empty where the matrix is undivided."""
        return (
            () if self.U is None or self.F is None or self.C is None else (self.U, self.F, self.C)
        )

    def replace(self, **changes: Any) -> Projection:
        """A copy with some fields changed. A follows its parts, unless it is given too."""
        kept = {field.name: getattr(self, field.name) for field in fields(self)}
        if any(changes.get(part) is not None for part in PARTS):
            kept["A"] = None
        elif "A" in changes:
            kept.update(U=None, F=None, C=None)
        return Projection(**(kept | changes))

    def _numbers(self) -> bytes:
        head = f"{self.A.shape}{len(self.parts)}".encode()
        return head + np.array([self.A, *self.parts], "<f8").tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Projection) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[object, ...]:
        return self._numbers(), self.stages, self.stage_kinds, self.name


@dataclass(frozen=True)
class HiddenStage:
    """A stage passed between censuses (Rueffler & Metz, section 2.2.1).

    Every `process` transition from a stage in `sources` to one in `targets` goes through it.
    Stages count from 1.
    """

    name: str
    process: str
    sources: tuple[int, ...]
    targets: tuple[int, ...]

    def __post_init__(self) -> None:
        _assign(
            self, sources=tuple(sorted({*self.sources})), targets=tuple(sorted({*self.targets}))
        )

    def block(self) -> tuple[Any, ...]:
        """The index of its transitions in a matrix."""
        return np.ix_(np.array(self.targets) - 1, np.array(self.sources) - 1)


def has_rank_one(block: Floats) -> bool:
    """Whether every column is a multiple of one vector, entry by entry within 1e-9 relative."""
    total = block.sum()
    if not total > 0:
        return False
    rebuilt = block.sum(axis=1, keepdims=True) / total * block.sum(axis=0)
    return bool((np.abs(rebuilt - block) <= 1e-9 * block).all())


@dataclass(frozen=True, init=False, eq=False)
class Model:
    """A matrix population model. Its arguments are the keys of a model file.

    >>> Model("[0 2; 0.5 0.1]").kind
    'constant'
    >>> Model(U=[[0, 0], [0.5, 0.1]], F=[[0, 2], [0, 0]], stages=["young", "old"]).stages
    ('young', 'old')

    Give matrices for a constant model, `elasticities` for a published elasticity matrix, `phases`
    for a periodic model, or `states` with `probabilities` or a Markov matrix `environment` for a
    stochastic one. Like A, `environment[i, j]` leads from j to i. `time_step` is the years that
    one matrix spans, None where unknown.
    """

    name: str
    species: str | None
    kind: str
    projections: tuple[Projection, ...]
    time_step: float | None
    metadata: Mapping[str, Value | None]
    probabilities: tuple[float, ...] | None
    environment: Floats | None
    steps: int | None
    seed: int | None
    hidden: tuple[HiddenStage, ...]

    def __init__(
        self,
        A: ArrayLike | None = None,
        *,
        U: ArrayLike | None = None,
        F: ArrayLike | None = None,
        C: ArrayLike | None = None,
        elasticities: ArrayLike | None = None,
        phases: Sequence[Projection | ArrayLike] | None = None,
        states: Sequence[Projection | ArrayLike] | None = None,
        projections: Sequence[Projection] | None = None,
        kind: str | None = None,
        name: str = "model",
        species: str | None = None,
        stages: Sequence[str] | None = None,
        stage_kinds: Sequence[str | None] | None = None,
        time_step: float | None = None,
        metadata: Mapping[str, object] | None = None,
        probabilities: Sequence[float] | None = None,
        environment: ArrayLike | None = None,
        steps: int | None = None,
        seed: int | None = None,
        hidden: Sequence[HiddenStage] = (),
    ) -> None:
        labels: dict[str, Any] = {"stages": stages, "stage_kinds": stage_kinds}
        labels = {key: value for key, value in labels.items() if value is not None}
        single = None
        if any(matrix is not None for matrix in (A, U, F, C)):
            single = [Projection(A, U=U, F=F, C=C, **labels)]
            labels = {}
        published = None if elasticities is None else [_matrix("elasticities", elasticities)]
        forms = {None: single, "elasticity": published, "periodic": phases, "stochastic": states}
        offered: list[tuple[str | None, Sequence[Any]]]
        offered = [(key, form) for key, form in [*forms.items(), (None, projections)] if form]
        if len(offered) != 1:
            raise WorkbenchError(
                "A model needs exactly one of: matrices (A, or U, F and C), elasticities, "
                "phases or states."
            )
        implied, members = offered[0]
        kind = kind or implied or "constant"
        if kind not in KINDS:
            raise WorkbenchError(f"kind: {kind!r} is not one of {', '.join(KINDS)}.")
        if implied not in (None, kind):
            raise WorkbenchError(f"kind is {kind!r}, but the matrices are given as {implied}.")
        members = [each if isinstance(each, Projection) else Projection(each) for each in members]
        if not isinstance(name, str) or not name.strip():
            raise WorkbenchError("name must be some text.")
        if "/" in name:
            raise WorkbenchError(f"name: {name!r} has a slash, which is kept for collection/name.")
        if not isinstance(species, str | None):
            raise WorkbenchError("species must be some text.")
        _assign(
            self,
            name=name.strip(),
            species=" ".join((species or "").split()) or None,
            kind=kind,
            projections=tuple(each.replace(**labels) if labels else each for each in members),
            time_step=_time_step(time_step),
            metadata=MappingProxyType(_metadata(metadata or {})),
            hidden=tuple(hidden),
            **_chance(kind, len(members), probabilities, environment, steps, seed),
        )
        self._check_shapes()
        self._check_order()
        self._check_hidden()
        if self.steps and self.steps * len(self.stages) > MAX_STAGE_STEPS:
            raise WorkbenchError(
                f"steps: steps times stages can be at most {MAX_STAGE_STEPS:,}. Take fewer steps."
            )

    def _check_shapes(self) -> None:
        shapes = [each.A.shape for each in self.projections]
        if len(shapes) > 1 and self.kind in ("constant", "elasticity"):
            raise WorkbenchError(f"A {self.kind} model has one matrix, not {len(shapes)}.")
        if sum(n for _, n in shapes) > MAX_NODES or sum(m * n for m, n in shapes) > MAX_CELLS:
            raise WorkbenchError(
                f"Its matrices together pass the limit of {MAX_NODES:,} stages or {MAX_CELLS:,} "
                "entries. Merge some of them."
            )
        for k, (rows, columns) in enumerate(shapes):
            after = (k + 1) % len(shapes)
            if self.kind != "periodic" and rows != columns:
                raise WorkbenchError(f"The matrix is {rows} × {columns}; it must be square.")
            if rows != shapes[after][1]:
                word = "phase" if self.kind == "periodic" else "state"
                raise WorkbenchError(
                    f"{word} {k + 1} leads to {rows} stages (its rows), but {word} {after + 1} "
                    f"starts from {shapes[after][1]} (its columns)."
                )

    def _check_order(self) -> None:
        for k, each in enumerate(self.projections[1:] if self.kind == "stochastic" else (), 2):
            if each.stages != self.stages and sorted(each.stages) == sorted(self.stages):
                raise WorkbenchError(
                    f"state {k} lists the stages in another order than state 1. Order them alike."
                )

    def _check_hidden(self) -> None:
        if self.hidden and (self.kind != "constant" or self.U is None):
            raise WorkbenchError("A hidden stage needs a constant model split into U, F and C.")
        taken = {part: np.zeros(self.A.shape, bool) for part in PARTS} if self.hidden else {}
        for stage in self.hidden:
            place = f"hidden stage {stage.name!r}"
            if stage.process not in PARTS:
                raise WorkbenchError(f"{place}: process must be U, F or C.")
            for ends in (stage.sources, stage.targets):
                if not ends or not set(ends) <= set(range(1, len(self.stages) + 1)):
                    raise WorkbenchError(f"{place}: give stages from 1 to {len(self.stages)}.")
            if not has_rank_one(getattr(self, stage.process)[stage.block()]):
                raise WorkbenchError(
                    f"{place}: in {stage.process}, the rates from {list(stage.sources)} to "
                    f"{list(stage.targets)} depend on both ends, so no one stage lies between "
                    "them. Each column of that block must be a multiple of the others."
                )
            if taken[stage.process][stage.block()].any():
                raise WorkbenchError(f"{place}: it shares a transition with another hidden stage.")
            taken[stage.process][stage.block()] = True

    @property
    def A(self) -> Floats:
        """The projection matrix; like the next five, that of the first phase or state."""
        return self.projections[0].A

    @property
    def U(self) -> Floats | None:
        return self.projections[0].U

    @property
    def F(self) -> Floats | None:
        return self.projections[0].F

    @property
    def C(self) -> Floats | None:
        return self.projections[0].C

    @property
    def stages(self) -> tuple[str, ...]:
        return self.projections[0].stages

    @property
    def stage_kinds(self) -> tuple[str | None, ...]:
        return self.projections[0].stage_kinds

    @property
    def phases(self) -> tuple[Projection, ...]:
        """The projections whose stages are the nodes of the life cycle graph."""
        return self.projections if self.kind == "periodic" else self.projections[:1]

    def replace(self, **changes: Any) -> Model:
        """A copy with some arguments changed."""
        kept = {field.name: getattr(self, field.name) for field in fields(self)}
        matrices = {key: changes.pop(key) for key in ("A", *PARTS) if key in changes}
        if matrices:
            if len(self.projections) > 1:
                raise WorkbenchError("This model has several matrices: replace `projections`.")
            kept["projections"] = [self.projections[0].replace(**matrices)]
        return Model(**(kept | changes))

    @cached_property
    def numbers_digest(self) -> str:
        """A hash of all that the mathematics reads. Names, labels and metadata are left out."""
        hidden = [(stage.process, stage.sources, stage.targets) for stage in self.hidden]
        markov = None if self.environment is None else self.environment.tolist()
        settings = (self.kind, self.probabilities, markov, self.steps, self.seed, hidden)
        return digest(repr(settings), *(each._numbers() for each in self.projections))

    @cached_property
    def digest(self) -> str:
        """A hash of everything but the name. A missing metadata value counts as no value."""
        labels = [(each.name, each.stages, each.stage_kinds) for each in self.projections]
        names = sorted([name for name, value in self.metadata.items() if value is not None])
        metadata = names, [self.metadata[name] for name in names]
        described = (self.species, self.time_step, labels, metadata, [h.name for h in self.hidden])
        return digest(self.numbers_digest, _as_json(described))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self.name, self.digest) == (other.name, other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self.kind}, {len(self.stages)} stages>"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"metadata": dict(self.metadata)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, metadata=MappingProxyType(state["metadata"]))


def digest(*pieces: str | bytes) -> str:
    """The 128-bit content hash used for every key in the store."""
    hashed = hashlib.blake2b(digest_size=16)
    for piece in pieces:
        data = piece.encode() if isinstance(piece, str) else piece
        hashed.update(b"%d:%b" % (len(data), data))
    return hashed.hexdigest()


def _time_step(given: Any) -> float | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, int | float | np.number):
        raise WorkbenchError(f"time_step: {given!r} is not a number of years.")
    if not 0 < given < 1e300:
        raise WorkbenchError(f"time_step: {given} is not a positive number of years.")
    return float(given)


def _metadata(given: Mapping[str, Any]) -> dict[str, Value | None]:
    return {str(k): v if v is None or type(v) is str else _value(v) for k, v in given.items()}


def _value(given: object) -> Value | None:
    """Metadata as SQLite keeps it, so that a model is the same when it is read back."""
    if type(given) is int and abs(given) < 2**63:
        return given
    if isinstance(given, float | np.floating):
        if math.isnan(given):
            return None
        number = float(given)
        return int(number) if number.is_integer() and abs(number) < 2**63 else number
    if isinstance(given, bool | np.bool_):
        return "TRUE" if given else "FALSE"
    if isinstance(given, int | np.integer):
        return int(given) if abs(int(given)) < 2**63 else str(given)
    return str(given)


def _chance(
    kind: str,
    count: int,
    probabilities: Sequence[float] | None,
    environment: ArrayLike | None,
    steps: int | None,
    seed: int | None,
) -> dict[str, object]:
    given = {
        "probabilities": probabilities,
        "environment": environment,
        "steps": steps,
        "seed": seed,
    }
    if kind != "stochastic":
        for key, value in given.items():
            if value is not None:
                raise WorkbenchError(f'{key} is only for a model of kind "stochastic".')
        return dict(given)
    if (probabilities is None) == (environment is None):
        raise WorkbenchError("Give each state a probability, or else a Markov matrix environment.")
    if environment is None:
        label, chances = "probabilities", _matrix("probabilities", [probabilities]).T  # type: ignore[arg-type]
    else:
        label, chances = "environment", _matrix("environment", environment)
    if chances.shape != (count, 1 if environment is None else count):
        raise WorkbenchError(f"The size of {label} does not fit the {count} states.")
    if not (chances >= 0).all():
        raise WorkbenchError(f"{label}: a probability can't be negative or missing.")
    for column, total in enumerate(chances.sum(axis=0), 1):
        if abs(total - 1) > 1.0001e-3:
            raise WorkbenchError(
                f"The probabilities sum to {total:.6g}, not 1."
                if environment is None
                else f"environment, column {column}: it sums to {total:.6g}, not 1. As in A, entry "
                "[i, j] leads from state j to state i; if your rows sum to 1, transpose it."
            )
    steps = DEFAULT_STEPS if steps is None else steps
    seed = DEFAULT_SEED if seed is None else seed
    if not isinstance(steps, int) or not 100 <= steps <= MAX_STEPS:
        raise WorkbenchError(f"steps must be a whole number from 100 to {MAX_STEPS:,}.")
    if not isinstance(seed, int) or not 0 <= seed < 2**63:
        raise WorkbenchError("seed must be a whole number, 0 or more.")
    return {
        "probabilities": tuple(chances[:, 0].tolist()) if environment is None else None,
        "environment": None if environment is None else chances,
        "steps": steps,
        "seed": seed,
    }

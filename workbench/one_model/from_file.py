"""Models straight from a file, and what a file's options would do to one."""

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from workbench.analysis.growth.by_kind import check
from workbench.errors import WorkbenchError
from workbench.formats.adjustments import Found, adjust
from workbench.formats.reading import read_source
from workbench.formats.source import ReadOptions
from workbench.model import Model
from workbench.wording import one_of

Remark = Callable[[str], None]


def split(
    model: Model, sexual: str | Sequence[str] = (), clonal: str | Sequence[str] = ()
) -> Model:
    """An unsplit model with these entries as its reproduction, indexed as in R: "[1,]"."""
    sexual, clonal = ([each] if isinstance(each, str) else each for each in (sexual, clonal))
    options = ReadOptions(tuple(sexual), tuple(clonal))
    return adjust([Found(model, model.name, False)], options, [])[0]


def read_models(
    path: str | os.PathLike[str], options: ReadOptions | None = None, remark: Remark = warnings.warn
) -> list[Model]:
    """All the models in a file or folder. What looks doubtful is passed to `remark`."""
    source = read_source(Path(path), options or ReadOptions())
    for text in source.remarks:
        remark(text)
    for model in source.models:
        check(model, str(path))
    return list(source.models)


def read_model(
    path: str | os.PathLike[str],
    options: ReadOptions | None = None,
    remark: Remark = warnings.warn,
    name: str | None = None,
) -> Model:
    """A file's only model, or the one of that name."""
    models = {model.name: model for model in read_models(path, options, remark)}
    if name is not None:
        return models.get(name) or models[one_of(f"model in {path} named", name, models)]
    first, *others = models
    if others:
        raise WorkbenchError(
            f"{path} holds {len(models):,} models. Choose one, as in --model {first}."
        )
    return models[first]

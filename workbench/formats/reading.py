"""From paths to sources: which reader takes a file, and which files belong together."""

from __future__ import annotations

import gc
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.formats.adjustments import Found, adjust, idle_options
from workbench.formats.input_file import read_bytes
from workbench.formats.json_file import read_json
from workbench.formats.names import collection_name, numbered, stem_of, suffix_of, without_slash
from workbench.formats.parts import assemble, group_labels, part_of
from workbench.formats.r.r_file import read_r
from workbench.formats.r.serialization import is_r_file
from workbench.formats.sheets.delimited import read_delimited
from workbench.formats.sheets.sheet_models import read_sheets
from workbench.formats.sheets.workbook import is_workbook, read_workbook
from workbench.formats.source import NO_OPTIONS, Contents, Matrix, NotAModel, ReadOptions, Source
from workbench.formats.text import is_web_page
from workbench.formats.toml_file import read_toml
from workbench.model import Model
from workbench.wording import listing

_R_SUFFIXES = (".rdata", ".rda", ".rds")
_SUFFIXES = (
    *_R_SUFFIXES,
    ".toml",
    ".json",
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
)
_DOCUMENTS = ("readme", "license", "licence", "changelog", "citation", "thumbs", "desktop")
_NEVER_MODELS = (".md", ".r", ".rmd", ".qmd", ".rproj", ".py", ".pdf", ".png", ".jpg", ".sqlite")
_MAX_REMARKS = 30


def read_source(path: Path | str, options: ReadOptions = NO_OPTIONS) -> Source:
    """The models in a file, with those of its sibling files, or in a folder and all below it."""
    return read_sources([path], options)[0]


def read_sources(
    paths: Iterable[Path | str], options: ReadOptions = NO_OPTIONS
) -> tuple[Source, ...]:
    """One source for each path, except that sibling files such as x_U.csv and x_F.csv share one."""
    given = {os.path.abspath(path): Path(path) for path in paths}
    sources = []
    done: set[str] = set()
    with _without_garbage_collection():
        for key, path in given.items():
            if key in done:
                continue
            if os.path.isdir(path):
                sources.append(_read_folder(path, options))
                continue
            name, family = _siblings(path)
            sources.append(_read_family(path, name, family, options))
            done.update(os.path.abspath(each) for each in family)
    return tuple(sources)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    # A database is a million small objects without cycles; searching them doubles the time.
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _read_file(path: Path, options: ReadOptions) -> Contents:
    data, suffix = read_bytes(path), suffix_of(path)
    if is_r_file(data):
        return read_r(path, data, options)
    if is_web_page(data):
        raise WorkbenchError(f"{path}: this is a web page, not data. Download the file again.")
    if suffix in _R_SUFFIXES:
        raise WorkbenchError(
            f"{path}: despite its name, R's save() or saveRDS() did not write this file. Download "
            "or save it again, or give it the extension of what it is."
        )
    remarks: list[str] = []
    if is_workbook(data):
        sheets = read_workbook(path, data, options, remarks)
    elif suffix == ".toml":
        return read_toml(path, data, options)
    elif suffix == ".json" or data[:100].lstrip().startswith(b'{"'):
        return read_json(path, data, options)
    else:
        sheets = [read_delimited(path, data, options, remarks)]
    contents = read_sheets(str(path), stem_of(path), sheets, options)
    contents.remarks[:0] = remarks
    return contents


def _siblings(path: Path) -> tuple[str, list[Path]]:
    """The name of a file's model, and the files that hold its parts."""
    if part_of(stem_of(path)) and os.path.isfile(path):
        try:
            others = sorted(each for each in path.parent.iterdir() if not _is_hidden(each.name))
        except OSError:
            others = []
        others = [each for each in others if suffix_of(each) == suffix_of(path) != ".toml"]
        for group in group_labels([stem_of(each) for each in others]):
            family = [others[position] for position in group.members.values()]
            if any(os.path.isfile(each) and each.samefile(path) for each in family):
                return group.stem or _folder_name(path.parent), family
    return stem_of(path), [path]


def _folder_name(folder: Path) -> str:
    return Path(os.path.abspath(folder)).name or "models"


def _read_family(path: Path, name: str, family: list[Path], options: ReadOptions) -> Source:
    files = {each: _read_file(each, options) for each in family}
    return _source(files, path, path.parent, name, options, [])


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__")) or name.endswith("~")


def is_document(path: Path) -> bool:
    """Whether it is a README, a script or the like, which nobody expects to be read."""
    return stem_of(path).lower() in _DOCUMENTS or suffix_of(path) in _NEVER_MODELS


def _read_folder(folder: Path, options: ReadOptions) -> Source:
    files, remarks, unknown = {}, [], []
    for path in _walk(folder):
        if suffix_of(path) not in _SUFFIXES:
            unknown.append(path.relative_to(folder))
            continue
        try:
            files[path] = _read_file(path, options)
        except NotAModel as reason:
            remarks.append(f"Passed over {reason}")
    if unknown:
        remarks.append(
            f"{folder}: passed over {listing(unknown)}: not a kind of file that is read."
        )
    if not files:
        raise WorkbenchError(
            f"{folder}: there is no model in this folder. Models are read from CSV, TSV, text, "
            f"xlsx, TOML, JSON and R files. {' '.join(remarks[:3])}".strip()
        )
    return _source(files, folder, folder, _folder_name(folder), options, remarks)


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        # Skipping it would retire its models at the next import.
        raise WorkbenchError(
            f"{error.filename}: this folder can't be read ({error.strerror}). Check that you may."
        )

    visited = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if os.path.realpath(parent) in visited:
            folders.clear()
            continue
        visited.add(os.path.realpath(parent))
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        for path in (Path(parent, name) for name in sorted(names) if not _is_hidden(name)):
            if not is_document(path) and not path.is_fifo():
                yield path


def _source(
    files: dict[Path, Contents],
    given: Path,
    root: Path,
    name: str,
    options: ReadOptions,
    remarks: list[str],
) -> Source:
    found: list[Found] = []
    origins: list[Path] = []
    lone: dict[Path, list[Matrix]] = defaultdict(list)
    for path, contents in files.items():
        remarks += contents.remarks
        found += [Found(model, str(path), contents.database) for model in contents.models]
        origins += [path.with_name(stem_of(path))] * len(contents.models)
        if contents.lone:
            lone[path.parent].append(replace(contents.lone, label=stem_of(path), place=str(path)))
    families = []
    for folder, matrices in lone.items():
        for group in group_labels([matrix.label for matrix in matrices]):
            families.append(
                " + ".join(Path(matrices[k].place).name for k in group.members.values())
            )
        for model, place in assemble(matrices, _folder_name(folder), remarks):
            found.append(Found(model, place, False))
            origins.append(folder)
    if families:
        remarks.append(f"{root}: read as the parts of one model: {listing(families)}.")
    if not found:
        raise WorkbenchError(
            f"{listing(list(files))}: it holds no models. Save it again with some."
        )
    remarks[:0] = idle_options(given, files, options)
    models = adjust(found, options, remarks)
    models = _distinct(models, [origin.relative_to(root) for origin in origins], root, remarks)
    releases = dict.fromkeys(each.release for each in files.values() if each.release)
    licences = dict.fromkeys(each.licence for each in files.values() if each.licence)
    remarks = list(dict.fromkeys(remarks))
    if len(remarks) > _MAX_REMARKS:
        remarks[_MAX_REMARKS:] = [
            f"{root}: {len(remarks) - _MAX_REMARKS:,} more remarks are left out. Read fewer files "
            "at once to see them."
        ]
    return Source(
        given,
        tuple(models),
        collection_name(name),
        ", ".join(releases) or None,
        " ".join(licences) or None,
        tuple(remarks),
    )


def _distinct(
    models: Sequence[Model], origins: Sequence[Path], root: Path, remarks: list[str]
) -> list[Model]:
    """Models that share a name get their file or sub-folder in front of it."""
    counts = Counter(model.name for model in models)
    if shared := [name for name, count in counts.items() if count > 1]:
        remarks.append(
            f"{root}: several models are named {listing(shared)}. All are kept, with their file, "
            "their folder or a number added to the name."
        )
    names = numbered(
        without_slash("-".join([*origin.parts * (counts[model.name] > 1), model.name]))
        for model, origin in zip(models, origins, strict=True)
    )
    pairs = zip(models, names, strict=True)
    return [model if model.name == name else model.replace(name=name) for model, name in pairs]

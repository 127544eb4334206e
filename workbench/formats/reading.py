"""From paths to sources: which files belong together, and what their models are called."""

from __future__ import annotations

import gc
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.adjustments import Found, adjust, idle_options
from workbench.formats.copies import Candidate, Standing, without_copies
from workbench.formats.names import collection_name, numbered, stem_of, suffix_of, without_slash
from workbench.formats.part_labels import group_labels, may_be_part
from workbench.formats.parts import assemble
from workbench.formats.registry import SUFFIXES, Read, read_file
from workbench.formats.source import NO_OPTIONS, Matrix, ReadOptions, Source
from workbench.model import Model
from workbench.wording import listing

_DOCUMENTS = ("readme", "license", "licence", "changelog", "citation", "thumbs", "desktop")
_NEVER_MODELS = (".md", ".r", ".rmd", ".qmd", ".rproj", ".py", ".pdf", ".png", ".jpg", ".sqlite")
_MAX_NOTES = 30


def read_source(path: Path | str, options: ReadOptions = NO_OPTIONS) -> Source:
    """Read a file with its sibling files, or a folder with its sub-folders."""
    return read_sources([path], options)[0]


def read_sources(
    paths: Iterable[Path | str], options: ReadOptions = NO_OPTIONS
) -> tuple[Source, ...]:
    """Read one source for each path. Sibling files share one, as do a recipe and its table."""
    given = {os.path.abspath(path): Path(path) for path in paths}
    sources = {}
    done: set[str] = set()
    with without_garbage_collection():
        for path in _recipes_first(given.values()):
            if os.path.abspath(path) in done:
                continue
            if os.path.isdir(path):
                sources[path] = _read_folder(path, options)
                continue
            name, family = _siblings(path)
            files = {each: read_file(each, options) for each in family}
            sources[path] = _source(files, path, path.parent, name, options, [])
            done.update(map(os.path.abspath, (*family, *sources[path].tables)))
    return tuple(sources[path] for path in given.values() if path in sources)


def _recipes_first(paths: Iterable[Path]) -> list[Path]:
    """Put TOML files first, because a recipe's table is to be read only through the recipe."""
    return sorted(paths, key=lambda path: suffix_of(path) != ".toml")


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    # A database is a million small objects without cycles; searching them doubles the time.
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def files_of(source: Path) -> list[Path]:
    """Return the files that importing this path reads: a folder's files, or a model's parts."""
    if source.is_dir():
        return [each for each in _walk(source) if suffix_of(each) in SUFFIXES]
    return _siblings(source)[1]


def _siblings(path: Path) -> tuple[str, list[Path]]:
    """Return the name of a file's model, and the files that hold its parts."""
    if may_be_part(stem_of(path)) and os.path.isfile(path):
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


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__")) or name.endswith("~")


def is_document(path: Path) -> bool:
    """Return True for a README, a script or a similar file, which is skipped silently."""
    return stem_of(path).lower() in _DOCUMENTS or suffix_of(path) in _NEVER_MODELS


def _read_folder(folder: Path, options: ReadOptions) -> Source:
    files, notes, unknown = {}, [], []
    paths, tables = list(_walk(folder)), set[str]()
    for path in _recipes_first(paths):
        if os.path.realpath(path) in tables:
            continue
        if suffix_of(path) not in SUFFIXES:
            unknown.append(path.relative_to(folder))
            continue
        try:
            files[path] = read_file(path, options, in_folder=True)
            tables.update(map(os.path.realpath, files[path].contents.tables))
        except NotAModel as reason:
            notes.append(message("input_skipped", error=str(reason)))
    if unknown:
        notes.append(message("file_type_skipped", files=unknown).at(folder))
    if not files:
        raise WorkbenchError(
            f"{folder}: there is no model in this folder. Models are read from CSV, TSV, text, "
            f"xlsx, TOML, JSON, R and MATLAB files. {' '.join(notes[:3])}".strip()
        )
    files = {path: files[path] for path in paths if path in files}
    return _source(files, folder, folder, _folder_name(folder), options, notes)


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        # Skipping it would retire its models at the next import.
        raise WorkbenchError(
            f"{error.filename}: this folder can't be read ({error.strerror}). Check permissions."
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
    files: dict[Path, Read],
    given: Path,
    root: Path,
    name: str,
    options: ReadOptions,
    notes: list[Message],
) -> Source:
    candidates = without_copies(_candidates(files, root, notes), options, notes)
    if not candidates:
        raise WorkbenchError(
            f"{listing(list(files))}: it holds no models. Check that it is the right file."
        )
    by_path = {path: each.contents for path, each in files.items()}
    notes[:0] = idle_options(given, by_path, options)
    models = adjust([each.found for each in candidates], options, notes)
    models = _distinct(models, candidates, root, notes)
    contents = [each.contents for each in files.values()]
    releases = dict.fromkeys(each.release for each in contents if each.release)
    licences = dict.fromkeys(each.licence for each in contents if each.licence)
    texts = {str(path): text for each in contents for path, text in each.recipes.items()}
    places = {model.name: each.found.place for model, each in zip(models, candidates, strict=True)}
    notes = list(dict.fromkeys(notes))
    if len(notes) > _MAX_NOTES:
        notes.sort(key=lambda note: note.severity != "warning")
        notes[_MAX_NOTES:] = [message("reading_notes_cut", count=len(notes) - _MAX_NOTES).at(root)]
    return Source(
        given,
        tuple(models),
        collection_name(name),
        ", ".join(releases) or None,
        " ".join(licences) or None,
        tuple(notes),
        {model: texts[place] for model, place in places.items() if place in texts},
        tuple(table for each in contents for table in each.tables),
    )


def _candidates(files: dict[Path, Read], root: Path, notes: list[Message]) -> list[Candidate]:
    """Return the files' own models, and those made from the matrices of sibling files."""
    candidates = []
    lone: dict[tuple[Path, Standing], list[Matrix]] = defaultdict(list)
    for path, (contents, standing) in files.items():
        notes += contents.notes
        origin = path.with_name(stem_of(path)).relative_to(root)
        candidates += [
            Candidate(Found(model, str(path), contents.database), origin, standing)
            for model in contents.models
        ]
        if contents.lone:
            matrix = replace(contents.lone, label=stem_of(path), place=str(path))
            lone[path.parent, standing].append(matrix)
    families = []
    for (folder, standing), matrices in lone.items():
        for group in group_labels([matrix.label for matrix in matrices]):
            families.append(
                " + ".join(Path(matrices[k].place).name for k in group.members.values())
            )
        candidates += [
            Candidate(Found(model, place, False), folder.relative_to(root), standing)
            for model, place in assemble(matrices, _folder_name(folder), notes)
        ]
    if families:
        notes.append(message("files_joined_as_parts", files=families).at(root))
    return candidates


def _distinct(
    models: Sequence[Model], candidates: Sequence[Candidate], root: Path, notes: list[Message]
) -> list[Model]:
    """Put the file or sub-folder in front of each model name that is shared.

    An export or a script that is added to a folder renames none of the models already there.
    """
    standings = defaultdict(list)
    for model, each in zip(models, candidates, strict=True):
        standings[model.name].append(each.standing)
    if shared := [name for name, each in standings.items() if len(each) > 1]:
        notes.append(message("model_names_shared", names=shared).at(root))
    counts = {name: Counter(each) for name, each in standings.items()}
    order = sorted(range(len(models)), key=lambda k: candidates[k].standing)
    wanted = []
    for k in order:
        name, each = models[k].name, candidates[k]
        rivals = sum(count for other, count in counts[name].items() if other <= each.standing)
        wanted.append(without_slash("-".join([*each.origin.parts, name])) if rivals > 1 else name)
    names = dict(zip(order, numbered(wanted), strict=True))
    return [
        model if model.name == names[k] else model.replace(name=names[k])
        for k, model in enumerate(models)
    ]

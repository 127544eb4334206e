"""Reading one phylogeny from a file. The format is detected from the content."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError, located
from workbench.formats.input_file import read_bytes
from workbench.formats.r.serialization import is_r_file
from workbench.formats.text import as_typed, decode, is_web_page
from workbench.formats.trees.ape_phylo import trees_in_r_file
from workbench.formats.trees.found_tree import BuiltTree, FoundTree
from workbench.formats.trees.newick import trees_in_text
from workbench.model.phylogeny import Phylogeny
from workbench.wording import quoted

_FORMATS = "Save it as Newick or NEXUS, or save a phylo of ape in an R file."
# A sample from a posterior has thousands of trees, and would take minutes to count.
_TREES_NAMED = 5


@dataclass(frozen=True)
class TreeFile:
    """A tree read from a file. `picked` is its name or number there, if the user chose it."""

    path: Path
    phylogeny: Phylogeny
    picked: str | None
    notes: tuple[Message, ...]


def read_tree(path: Path, pick: str | int | None = None, encoding: str | None = None) -> TreeFile:
    """Read a tree from Newick, NEXUS or an R file.

    Args:
        pick: One of several trees, by its name or by its number from 1.
        encoding: The encoding of the text, if it is not UTF-8 and the file does not say.
    """
    notes: list[Message] = []
    trees = _trees(path, encoding, notes)
    picked = None if pick is None else str(pick)
    with located(path):
        built = (_only(trees) if picked is None else _picked(trees, picked)).build()
        if len(built.phylogeny.tips) < 2:
            raise WorkbenchError(f"there is no tree of two or more tips in it. {_FORMATS}")
        if not built.phylogeny.lengths.any():
            raise WorkbenchError("all its branches have length 0. Use a tree with real lengths.")
    notes += [note.at(path) for note in _warnings(built)]
    return TreeFile(path, built.phylogeny, picked, tuple(notes))


def _trees(path: Path, encoding: str | None, notes: list[Message]) -> Iterator[FoundTree]:
    data = read_bytes(path)
    if is_r_file(data):
        return trees_in_r_file(data, encoding)
    if is_web_page(data):
        raise WorkbenchError(f"{path}: this is a web page, not a tree. Download the raw file.")
    try:
        text = decode(path, data, encoding, notes)
    except NotAModel:
        raise WorkbenchError(f"{path}: this is not a tree file. {_FORMATS}") from None
    # A name with a typeset space is the same species, so quoted names are normalised too.
    return trees_in_text(as_typed(text, verbatim="(?!)"))


def _only(trees: Iterator[FoundTree]) -> FoundTree:
    names, first = [], None
    for tree in islice(trees, _TREES_NAMED + 1):
        names.append(tree.name)
        first = first or tree
    if first is None:
        raise WorkbenchError(f"there is no tree in it. {_FORMATS}")
    if len(names) > 1:
        count = f"over {_TREES_NAMED}" if len(names) > _TREES_NAMED else len(names)
        raise WorkbenchError(
            f"it holds {count} trees{_names(names)}. Choose one by its number or name, as in "
            "--pick 1."
        )
    return first


def _picked(trees: Iterator[FoundTree], pick: str) -> FoundTree:
    names = []
    for number, tree in enumerate(trees, 1):
        if pick.casefold() == (str(number) if pick.isdigit() else tree.name.casefold()):
            return tree
        names.append(tree.name)
    raise WorkbenchError(
        f"there is no tree {pick!r} among its {len(names):,}{_names(names)}. Give --pick a name, "
        "or a number from 1."
    )


def _names(names: list[str]) -> str:
    if not any(names):
        return ""
    shown = [quoted(name) if name else "unnamed" for name in names[:_TREES_NAMED]]
    return f" ({', '.join(shown)}{', ...' if len(names) > _TREES_NAMED else ''})"


def _warnings(built: BuiltTree) -> Iterator[Message]:
    tree = built.phylogeny
    if built.absent:
        yield message("tree_names_without_tip", names=[*map(quoted, built.absent)])
    at_root = int((tree.parents == 0).sum())
    if built.rooted is False or (built.rooted is None and at_root > 2 and not tree.is_ultrametric):
        yield message("tree_unrooted", evidence="looks" if built.rooted is None else "is marked as")
    if not tree.is_ultrametric:
        depths = tree.depths[tree.tips]
        yield message("tree_tips_uneven", nearest=depths.min(), farthest=depths.max())

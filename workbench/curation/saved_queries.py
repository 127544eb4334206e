"""Saved questions, and writing an answer to its file."""

import json
import os
from dataclasses import dataclass, fields
from pathlib import Path

from workbench.formats.export.output_file import write_text
from workbench.language.schemes import Scheme
from workbench.query.compare.comparison import Comparison
from workbench.query.compare.question import Question
from workbench.tables.output import write_result
from workbench.tables.values import Table


@dataclass(frozen=True)
class SavedQuery:
    """`groups` makes it a contrast. `part` is the table of the answer that is written."""

    question: Question
    output: Path
    format: str | None = None
    groups: tuple[str, str] | None = None
    provenance: bool = False
    part: str | None = None

    def stored(self, home: Path) -> tuple[str, str]:
        """Its definition and output. Paths start at the store's folder, so both can move."""
        question = {each.name: getattr(self.question, each.name) for each in fields(Question)}
        scheme = question.pop("scheme")
        if isinstance(scheme, Scheme):
            where = {"scheme": json.loads(scheme.definition)}
        elif Path(scheme).suffix:
            where = {"scheme_file": _relative(Path(scheme), home)}
        else:
            where = {"scheme": str(scheme)}
        rest = {
            "format": self.format,
            "groups": self.groups,
            "provenance": self.provenance,
            "part": self.part,
        }
        return json.dumps({"question": question, **where, **rest}), _relative(self.output, home)


def recalled(definition: str, output: str, home: Path) -> SavedQuery:
    saved = json.loads(definition)
    scheme = home / saved["scheme_file"] if "scheme_file" in saved else saved["scheme"]
    question = Question(
        **saved["question"], scheme=Scheme(**scheme) if isinstance(scheme, dict) else scheme
    )
    groups = saved["groups"] and tuple(saved["groups"])
    return SavedQuery(
        question, home / output, saved["format"], groups, saved["provenance"], saved["part"]
    )


def listing(queries: dict[str, SavedQuery]) -> Table:
    rows = [
        (
            name,
            ", ".join(each.question.by),
            each.question.where,
            each.groups and " less ".join(each.groups),
            str(each.output),
        )
        for name, each in queries.items()
    ]
    return Table(("query", "by", "where", "contrast", "output"), rows)


def _relative(path: Path, home: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), home.resolve())).as_posix()
    except ValueError:  # on another drive
        return str(path.resolve())


def write_answer(answer: Comparison, query: SavedQuery) -> None:
    """Provenance goes in a text file beside the table."""
    write_result(answer.part(query.part), query.output, query.format)
    if query.provenance:
        write_text(query.output.with_suffix(".provenance.txt"), answer.provenance.text(200) + "\n")

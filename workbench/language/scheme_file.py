"""Reading the TOML file of a category scheme."""

from pathlib import Path
from typing import Any

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError, located
from workbench.formats.input_file import read_bytes
from workbench.formats.text import is_utf8
from workbench.formats.toml_file import parse_toml
from workbench.wording import suggestion


def read_scheme_file(path: Path, encoding: str | None) -> dict[str, Any]:
    """Return the arguments of the `Scheme` that the file defines."""
    data = read_bytes(path)
    notes: list[Message] = []
    # The encoding may be meant for a model's file, which the same command reads.
    table = parse_toml(path, data, None if is_utf8(data) else encoding, notes)
    with located(path):
        _check_keys(table, ("name", "unit", "description", "category"))
        entries = table.get("category", [])
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            raise WorkbenchError("Write each category as a [[category]] table.")
        for entry in entries:
            _check_keys(entry, ("name", "when", "description"))
    return {
        "name": str(table.get("name", path.stem)),
        "rules": tuple((entry.get("name"), entry.get("when")) for entry in entries),
        "unit": table.get("unit", "loop"),
        "remarks": tuple(notes),
    }


def _check_keys(table: dict[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise WorkbenchError(f"A scheme has no key {key!r}.{suggestion(key, known)}")

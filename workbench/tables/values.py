"""Results as values: a table, or a summary of facts with tables beneath."""

from __future__ import annotations

import html
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.errors import WorkbenchError
from workbench.tables.plain_text import aligned, cell_text, heading_for, wrapped
from workbench.tables.units import IN_YEARS, UNITS, with_unit

NOTEBOOK_ROWS = 60


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Rows of plain values, None where one is absent. Elasticities are fractions.

    Iterate for a dict a row, or index by name for a column. `notes` say what a reader must know
    about the numbers. The rest shapes the printed form: `percent` names the columns shown as
    percentages, `brief` the only ones shown, and `sections` those that head a run of rows.
    A table too wide for any terminal is `printed_as` another. `units` join the printed headers.
    """

    columns: tuple[str, ...]
    rows: Sequence[Sequence[Any]]
    title: str = ""
    notes: tuple[str, ...] = ()
    percent: frozenset[str] = frozenset()
    brief: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()
    printed_as: Table | None = None
    units: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise KeyError(f"{column!r} is not one of {', '.join(self.columns)}")
        place = self.columns.index(column)
        return [row[place] for row in self.rows]

    def sheets(self) -> dict[str, Table]:
        """The tables that a workbook of it holds, by the names of their sheets; itself first."""
        return {"Sheet1": self}

    def to_pandas(self) -> Any:
        """As a DataFrame; needs the optional pandas."""
        try:
            import pandas
        except ImportError:
            raise WorkbenchError(
                "A DataFrame needs pandas. Install it with: pip install pandas"
            ) from None

        return pandas.DataFrame(list(self.rows), columns=list(self.columns))

    def text(self, width: int = 80, limit: int | None = None) -> str:
        """As the terminal shows it, with at most `limit` rows."""
        if self.printed_as is not None:
            return replace(self.printed_as, title=self.title).text(width, limit)
        places = self._shown()
        rows = self.rows[:limit]
        heads = [self.columns.index(name) for name in self.sections]
        headings = [heading_for([(self.columns[k], row[k]) for k in heads]) for row in rows]
        lines = wrapped(self.title, width) + aligned(
            [self._header(k) for k in places],
            [[self._cell(row, k) for k in places] for row in rows],
            [any(isinstance(row[k], str) for row in rows) for k in places],
            headings,
            width,
        )
        if len(rows) < len(self.rows):
            lines.append(f"... and {len(self.rows) - len(rows):,} more rows.")
        return "\n".join(lines)

    def _shown(self) -> list[int]:
        return [self.columns.index(name) for name in self.brief] or list(range(len(self.columns)))

    def _header(self, place: int) -> str:
        name = self.columns[place]
        if name in self.units and not name.endswith(f"_{self.units[name]}"):
            return f"{cell_text(name)} ({self.units[name]})"
        return cell_text(name) + (" %" if name in self.percent else "")

    def _cell(self, row: Sequence[Any], place: int) -> str:
        return cell_text(row[place], self.columns[place] in self.percent)

    def __repr__(self) -> str:
        return "\n".join([self.text(limit=NOTEBOOK_ROWS), *self.notes])

    def _repr_html_(self) -> str:
        places = range(len(self.columns))
        head = "".join(_tag("th", self._header(k)) for k in places)
        body = "".join(
            f"<tr>{''.join(_tag('td', self._cell(row, k)) for k in places)}</tr>"
            for row in self.rows[:NOTEBOOK_ROWS]
        )
        more = (
            [f"The first {NOTEBOOK_ROWS} of {len(self):,} rows."]
            if len(self) > NOTEBOOK_ROWS
            else []
        )
        notes = "".join(_tag("p", note) for note in (*more, *self.notes))
        caption = _tag("caption", self.title)
        return f"<table>{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{notes}"


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """Named facts and named tables; index it by either name.

    `main` names the table that stands for it in a CSV file or a DataFrame; without one, the facts
    do. The printed form leaves out what `unprinted` names, and gives each time its unit.
    """

    facts: Mapping[str, Any]
    tables: Mapping[str, Table] = field(default_factory=dict)
    title: str = ""
    notes: tuple[str, ...] = ()
    percent: frozenset[str] = frozenset()
    main: str | None = None
    unprinted: frozenset[str] = frozenset()

    def __getitem__(self, name: str) -> Any:
        return self.facts[name] if name in self.facts else self.tables[name]

    @property
    def table(self) -> Table:
        if self.main in self.tables:
            return self.tables[str(self.main)]
        return self._fact_table()

    def sheets(self) -> dict[str, Table]:
        """Its tables and its `facts`, by the names of their sheets in a workbook; `table` first."""
        first = {str(self.main): self.table} if self.main in self.tables else {}
        return {**first, "facts": self._fact_table(), **self.tables}

    def _fact_table(self) -> Table:
        row = [cell_text(v) if isinstance(v, tuple) else v for v in self.facts.values()]
        return Table(tuple(self.facts), [row], self.title, percent=self.percent)

    def to_pandas(self) -> Any:
        return self.table.to_pandas()

    def to_dict(self) -> dict[str, Any]:
        return {**self.facts, **{name: list(table) for name, table in self.tables.items()}}

    def _printed(self) -> list[Table]:
        return [t for name, t in self.tables.items() if len(t) and name not in self.unprinted]

    def _fact_rows(self) -> list[list[str]]:
        unprinted = self.unprinted | {IN_YEARS[name] for name in self.facts if name in IN_YEARS}
        return [
            [name, self._fact_text(name)]
            for name, value in self.facts.items()
            if value not in (None, "", ()) and name not in unprinted
        ]

    def _fact_text(self, name: str) -> str:
        value = self.facts[name]
        if name in self.percent:
            return f"{100 * value:.7g} %"
        if name not in UNITS:
            return cell_text(value)
        text = with_unit(value, UNITS[name])
        if name in IN_YEARS and (years := self.facts.get(IN_YEARS[name])) is not None:
            text += f" ({with_unit(years, UNITS[IN_YEARS[name]])})"
        return text

    def text(self, width: int = 80, limit: int | None = None) -> str:
        rows = self._fact_rows()
        facts = wrapped(self.title, width) + aligned(
            None, rows, [True, True], [""] * len(rows), width
        )
        tables = [table.text(width, limit) for table in self._printed()]
        return "\n\n".join(filter(None, ["\n".join(facts), *tables]))

    def __repr__(self) -> str:
        return "\n".join([self.text(limit=NOTEBOOK_ROWS), *self.notes])

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr>{_tag('th', k)}{_tag('td', v)}</tr>" for k, v in self._fact_rows())
        tables = "".join(table._repr_html_() for table in self._printed())
        notes = "".join(_tag("p", note) for note in self.notes)
        return f"<table>{_tag('caption', self.title)}{rows}</table>{tables}{notes}"


def table_of(columns: Mapping[str, Any], **shape: Any) -> Table:
    """From named columns, each an array or a list. NaN becomes None."""
    lists = [each.tolist() if hasattr(each, "tolist") else each for each in columns.values()]
    cleaned = ([None if value != value else value for value in each] for each in lists)
    return Table(tuple(columns), list(zip(*cleaned, strict=True)), **shape)


def without_nan(values: Any) -> list[Any]:
    """An array as nested lists, with None for NaN."""
    cells = values.astype(object)
    cells[values != values] = None
    return cells.tolist()


def _tag(name: str, text: str) -> str:
    # A notebook would read the text between two dollar signs as mathematics.
    return f"<{name}>{html.escape(text).replace('$', '<span>$</span>')}</{name}>"

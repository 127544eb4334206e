"""Writing a long table as its rows are read."""

import sys
from contextlib import AbstractContextManager

from workbench.cli.terminal import Output, emit_pieces
from workbench.formats.export.table_files import table_pieces, write_table, write_workbook
from workbench.formats.export.xlsx_writer import LONE_SHEET, Tab
from workbench.results.output import chosen_format
from workbench.results.row_stream import RowStream


def show_stream(out: Output, reading: AbstractContextManager[RowStream]) -> None:
    """Write the rows, as CSV by default. Aligned text reads them all first, to size columns."""
    out.check()
    chosen = chosen_format(out.path, out.format) if out.path else out.format or "csv"
    if chosen == "table" or out.limit:
        with reading as found:
            table = found.table(None if chosen == "table" else min(out.limit or 0, sys.maxsize))
        out.show(table, default="csv")
        return
    unfitted = []
    with reading as found:
        if out.path is None:
            emit_pieces(table_pieces(found.columns, found.rows, chosen))
        elif chosen == "xlsx":
            tab = Tab(LONE_SHEET, found.columns, found.rows)
            unfitted = write_workbook([tab], list(dict.fromkeys(found.notes)), out.path)
        else:
            write_table(found.columns, found.rows, out.path, chosen)
    out.finish((*found.notes, *unfitted))

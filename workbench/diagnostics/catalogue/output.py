"""Messages about printing results and writing files."""

WARNINGS = {
    "imported_file_replaced": "This output replaces {path}, which was imported into the store. A "
    "backup is kept as {backup} in the same folder.",
    "xlsx_infinity": "Excel has no infinity, so the workbook has 1E+308 (or -1E+308) in place of "
    "{count:#infinite value}. CSV and JSON have inf.",
    "xlsx_sheet_continued": "A sheet holds {rows:,} rows, so {sheet} continues in {others:list20}. "
    "Read them all, or export as CSV.",
    "xlsx_text_cut": "A cell holds {characters:,} characters, so {count:#text} in {sheet} "
    "{count:was|were} shortened. CSV and JSON keep the whole text.",
}
STATUS = {
    "file_written": "Wrote {path}.",
    "rows_cut_on_terminal": "Only the first {rows} rows are shown. Add --limit 0 to see them all.",
    "more_with_verbose": "Add --verbose for definitions and further notes.",
}
DETAILS = {
    "column_key": "{definitions}",
}

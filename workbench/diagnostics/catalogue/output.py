"""Messages about printing results and writing files."""

WARNINGS = {
    "imported_file_replaced": "This output replaces {path}, which was imported into the store. A "
    "backup is kept as {backup} in the same folder.",
}
STATUS = {
    "file_written": "Wrote {path}.",
    "rows_cut_on_terminal": "Only the first {rows} rows are shown. Add --limit 0 to see them all.",
    "more_with_verbose": "Add --verbose for definitions and further notes.",
}
DETAILS = {
    "column_key": "{definitions}",
}

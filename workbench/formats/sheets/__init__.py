"""Tables of cells, from delimited text or workbooks, and the layouts that models have in them."""

"""Life tables and censuses: tables from which the rates of a model are worked out."""

"""The basic reproduction ratio and its fertility loops (Rueffler & Metz)."""

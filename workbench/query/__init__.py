"""Reading a store. Nothing here writes."""

"""Tables about one model. They are computed from the model itself, and need no store."""

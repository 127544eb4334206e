"""The public functions of a Model. They compute from the model itself, and need no store."""

"""The limit beyond which a generation time is implausible."""

# In years. A model whose time step is unknown is taken to be yearly.
LONGEST_GENERATION = 1000


def implausible_generation(generation_time: float | None, time_step: float | None) -> bool:
    """Return True if a generation time, in steps, is too long to be believed."""
    return (generation_time or 0) * (time_step or 1) > LONGEST_GENERATION

"""The one key by which two names are the same species."""


def species_key(species: str) -> str:
    """A name without the differences that don't make it another: case, underscores, spacing."""
    return " ".join(species.replace("_", " ").casefold().split())

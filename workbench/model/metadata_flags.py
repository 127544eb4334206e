"""Flags that a model's metadata raise: reasons to doubt that its shares mean what they seem to."""

from workbench.model.population_model import Model

# The animals that can bud or divide, by phylum, class or OrganismType.
_BUDDING = {
    *("porifera", "cnidaria", "bryozoa", "annelida", "echinodermata", "platyhelminthes"),
    *("tunicata", "ascidiacea", "thaliacea", "corals", "sponges"),
}


def metadata_flags(model: Model) -> list[str]:
    """Return the flags. A store keeps them, so a change of these rules needs a migration."""

    def values(*names: str) -> set[str]:
        return {str(model.metadata.get(name)).lower() for name in names}

    flags = []
    if (
        values("MatrixSeasonal", "MatrixComposite") & {"yes", "seasonal"}
        and model.kind != "periodic"
    ):
        flags.append("seasonal")
    if (
        "animalia" in values("Kingdom")
        and not values("Phylum", "Class", "OrganismType") & _BUDDING
        and any(each.C is not None and (each.C > 0).any() for each in model.projections)
    ):
        flags.append("doubtful_clonal")
    return flags

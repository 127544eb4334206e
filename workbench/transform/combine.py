"""A periodic or stochastic model from constant ones."""

from collections.abc import Sequence

from workbench.errors import WorkbenchError
from workbench.model import Model, Value, species_key


def stage_key(name: str) -> str:
    """A stage's name, without the differences that don't make it another stage."""
    return " ".join(name.casefold().split())


def stage_keys(model: Model) -> tuple[str, ...]:
    return tuple(map(stage_key, model.stages))


def shared_species(members: Sequence[Model]) -> str | None:
    keys = {species_key(member.species or "") for member in members}
    return members[0].species if len(keys) == 1 else None


def shared_metadata(members: Sequence[Model]) -> dict[str, Value | None]:
    """What they all agree on, and their names."""
    shared = {
        name: value
        for name, value in members[0].metadata.items()
        if all(member.metadata.get(name) == value for member in members)
    }
    return shared | {"Members": " ".join(member.name for member in members)}


def combined(
    members: Sequence[Model],
    kind: str,
    name: str,
    probabilities: Sequence[float] | None,
    steps: int | None,
    seed: int | None,
) -> Model:
    """It inherits the species, the time step and the metadata that all its members share."""
    first = members[0]
    for member in members:
        if member.kind != "constant":
            raise WorkbenchError(
                f"Member {member.name!r} is {member.kind}; members must be constant."
            )
        # A phase's rows are the next one's columns: they may be other stages, but not reordered.
        own, wanted = stage_keys(member), stage_keys(first)
        if own != wanted and (kind == "stochastic" or sorted(own) == sorted(wanted)):
            raise WorkbenchError(
                f"Members {first.name!r} and {member.name!r} have different stages. The states of "
                "an environment need the same stages, in the same order."
            )
    time_steps = {member.time_step for member in members}
    if kind == "stochastic" and len(time_steps - {None}) > 1:
        raise WorkbenchError(
            "The members have different time steps, so they are not states of one model."
        )
    return Model(
        projections=[member.projections[0].replace(name=member.name) for member in members],
        kind=kind,
        name=name,
        species=shared_species(members),
        time_step=first.time_step if len(time_steps) == 1 else None,
        metadata=shared_metadata(members),
        probabilities=probabilities,
        steps=steps,
        seed=seed,
    )

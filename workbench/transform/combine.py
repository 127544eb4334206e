"""Combining constant models into a periodic or stochastic model."""

from collections.abc import Callable, Sequence

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import Model, Projection, Value, species_key
from workbench.transform.stage_groups import stage_key, stage_list


def stage_keys(model: Model) -> tuple[str, ...]:
    return tuple(map(stage_key, model.stages))


def shared_species(members: Sequence[Model]) -> str | None:
    keys = {species_key(member.species or "") for member in members}
    return members[0].species if len(keys) == 1 else None


def shared_kinds(
    members: Sequence[Model | Projection], remark: Callable[[Message], None]
) -> list[str | None]:
    known = [set(kinds) - {None} for kinds in zip(*(m.stage_kinds for m in members), strict=True)]
    if disputed := [k for k, kinds in enumerate(known) if len(kinds) > 1]:
        remark(message("stage_kinds_disagree", stages=stage_list(disputed)))
    return [kinds.pop() if len(kinds) == 1 else None for kinds in known]


def shared_metadata(members: Sequence[Model]) -> dict[str, Value | None]:
    """Return the metadata that all members agree on, with their names as `Members`."""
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
    """Return a model with the species, time step and metadata that all its members share."""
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

"""The title and caption of a figure of one model, worded for a manuscript."""

import re
from collections.abc import Collection, Iterable, Sequence

from workbench.analysis.model_analysis import Analysis
from workbench.diagnostics import Message
from workbench.model import Model
from workbench.viz.common.labels import loop_label
from workbench.viz.common.rounding import growth_text
from workbench.viz.figures.lettering import taxon
from workbench.wording import counted, in_prose

PROCESS_WORDS = {"U": "survival", "F": "sexual reproduction", "C": "clonal reproduction"}


def capitalised(text: str) -> str:
    """Capitalise a text, unless it starts with a symbol or a function such as log(x)."""
    return text if re.match(r"\w+\(|\w\b", text) else text[:1].upper() + text[1:]


def identifier(model: Model) -> str:
    own = str(model.metadata.get("MatrixID")) == model.name
    return f"MatrixID {model.name}" if own else model.name


def model_title(model: Model, shown: str) -> str:
    if not model.species:
        return f"{identifier(model)}: {shown}"
    return f"{taxon(model.species)} ({identifier(model)}): {shown}"


def model_sentence(analysis: Analysis, with_growth: bool = True) -> str:
    """Return the sentence that identifies the model, which a figure without a title still needs."""
    model = analysis.model
    rate = analysis.growth.growth_rate if with_growth else None
    about = "; ".join(filter(None, [identifier(model), _source(model)]))
    name = f"of {taxon(model.species)} ({about})" if model.species else f"({about})"
    traits = model_traits(model)
    if rate is not None:
        symbol = "a stochastic growth rate λₛ" if model.kind == "stochastic" else "λ"
        per = " per period" if model.kind == "periodic" else ""
        traits.append(f"{symbol} = {growth_text(rate)}{per}")
    what = "elasticity matrix" if model.kind == "elasticity" else "model"
    return f"The {what} {name} has {in_prose(traits)}."


def model_traits(model: Model) -> list[str]:
    sizes = sorted({len(each.stages) for each in model.phases})
    traits = [counted(sizes[0], "stage") if len(sizes) == 1 else f"{sizes[0]}–{sizes[-1]} stages"]
    if model.kind == "periodic":
        traits[0] += f" in each of {counted(len(model.phases), 'phase')}"
    if model.kind == "stochastic":
        traits.append(counted(len(model.projections), "environmental state"))
    if model.time_step:
        years = "year" if model.time_step == 1 else "years"
        traits.append(f"a time step of {model.time_step:.3g} {years}")
    return traits


def _source(model: Model) -> str | None:
    """Return a citation such as "Smith et al. 2001" from the databases' fields."""
    authors, year = model.metadata.get("Authors"), model.metadata.get("YearPublication")
    names = [each.strip() for each in str(authors or "").split(";") if each.strip()]
    if not names or not year:
        return None
    return f"{in_prose(names) if len(names) < 3 else f'{names[0]} et al.'} {year}"


def cautions_in(notes: Iterable[str], without: Collection[str] = (), **values: str) -> list[str]:
    """Return the catalogue's caption for each note that has one, except for the codes `without`."""
    kept = (note for note in notes if isinstance(note, Message) and note.code not in without)
    return list(dict.fromkeys(filter(None, (note.in_caption(**values) for note in kept))))


def process_letters(processes: Sequence[str], noun: str) -> str:
    """Return a clause that explains the process letters in use, or "" if there are none."""
    used = [
        f"{k}, {name}" for k, name in PROCESS_WORDS.items() if any(k in own for own in processes)
    ]
    return f" and {noun} ({'; '.join(used)})" if used else ""


def loop_naming(paths: Sequence[str], processes: Sequence[str]) -> str:
    """Return the sentence that explains the names of these loops."""
    phased = " (as phase:stage)" if any(":" in each for each in paths) else ""
    letters = process_letters(processes, "the process of each step")
    text = f"Loops are named by their stages{phased}{letters}"
    if any("…" in loop_label(*each) for each in zip(paths, processes, strict=True)):
        text += ", with “…” for consecutive stages"
    return f"{text}."


def coverage_sentence(analysis: Analysis, shown: int, share: str, fitting: int | None) -> list[str]:
    """Say what share the loops shown hold, unless all are shown. `fitting` loops were selected."""
    decomposition = analysis.decomposition
    if not decomposition.dense and shown == len(decomposition.loops):
        return []
    total = "too many to count" if decomposition.count is None else f"{decomposition.count:,}"
    holds = f"{'holds' if shown == 1 else 'hold'} {share} of the elasticity"
    if fitting is None:
        which = "heaviest loop" if shown == 1 else f"{shown:,} heaviest loops"
        return [f"The {which}{' found' if decomposition.dense else ''}, of {total}, {holds}."]
    which = "loop" if shown == 1 else f"{shown:,} loops"
    among = "selected from" if shown == fitting else f"the heaviest of {fitting:,} selected from"
    if decomposition.dense:
        total = f"the {len(decomposition.loops):,} heaviest found"
    return [f"The {which} shown, {among} {total}, {holds}."]

"""The title and the sentences of a figure of one model, in a manuscript's words."""

import re
from collections.abc import Collection, Sequence

from workbench.analysis.model_analysis import Analysis
from workbench.model import Model
from workbench.model.metadata_flags import metadata_flags
from workbench.viz.common.labels import loop_label
from workbench.viz.common.rounding import growth_text
from workbench.viz.figures.lettering import taxon
from workbench.wording import counted

PROCESS_WORDS = {"U": "survival", "F": "sexual reproduction", "C": "clonal reproduction"}
_CAUTIONS = {
    "near_tie": "Two parts of the life cycle grow almost equally fast, so it is uncertain which of "
    "them holds the elasticity.",
    "slow_mixing": "The simulation settles slowly, so its standard errors may be too small.",
    "extinction_possible": "A sequence of years that was not simulated would end the population.",
    "rebalanced": "The published elasticities were adjusted for rounding, to sum to 100%.",
    "age_classified": "Adults are classified by age, so their survival counts toward the loops "
    "that reproduce, and not as stasis.",
    "heavy_tails": "Rare runs of years dominate some elasticities to mean rates, so those and "
    "their errors are unreliable.",
    "seasonal": "The matrix covers one season, so its loops are not those of a whole year.",
    "doubtful_clonal": "The animal does not bud or divide, so transitions marked clonal may be "
    "immigration or the like.",
}
# The flags that bear on every figure of a model's rates, on its elasticities, and on its loops.
OF_RATES = frozenset({"seasonal", "doubtful_clonal"})
OF_ELASTICITIES = OF_RATES | {"near_tie", "extinction_possible", "rebalanced"}
OF_LOOPS = OF_ELASTICITIES | {"age_classified", "slow_mixing"}


def in_prose(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capitalised(text: str) -> str:
    """A symbol or a function's name, as in log(x), stays as it is."""
    return text if re.match(r"\w+\(|\w\b", text) else text[:1].upper() + text[1:]


def identifier(model: Model) -> str:
    own = str(model.metadata.get("MatrixID")) == model.name
    return f"MatrixID {model.name}" if own else model.name


def model_title(model: Model, shown: str) -> str:
    """The species leads, and the model's name follows."""
    if not model.species:
        return f"{identifier(model)}: {shown}"
    return f"{taxon(model.species)} ({identifier(model)}): {shown}"


def model_sentence(analysis: Analysis, with_growth: bool = True) -> str:
    """Which model it is. A figure without its title must still say so."""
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
    """As a text cites it, from the databases' fields."""
    authors, year = model.metadata.get("Authors"), model.metadata.get("YearPublication")
    names = [each.strip() for each in str(authors or "").split(";") if each.strip()]
    if not names or not year:
        return None
    return f"{in_prose(names) if len(names) < 3 else f'{names[0]} et al.'} {year}"


def raised_flags(analysis: Analysis) -> set[str]:
    return {*analysis.growth.flags, *analysis.cautions, *metadata_flags(analysis.model)}


def flag_cautions(flags: Collection[str]) -> list[str]:
    return [text for flag, text in _CAUTIONS.items() if flag in flags]


def process_letters(processes: Sequence[str], noun: str) -> str:
    """What the letters among these stand for, if there are any."""
    used = [
        f"{k}, {name}" for k, name in PROCESS_WORDS.items() if any(k in own for own in processes)
    ]
    return f" and {noun} ({'; '.join(used)})" if used else ""


def loop_naming(paths: Sequence[str], processes: Sequence[str]) -> str:
    """How to read the names of these loops."""
    phased = " (as phase:stage)" if any(":" in each for each in paths) else ""
    letters = process_letters(processes, "the process of each step")
    text = f"Loops are named by their stages{phased}{letters}"
    if any("…" in loop_label(*each) for each in zip(paths, processes, strict=True)):
        text += ", with “…” for consecutive stages"
    return f"{text}."


def coverage_sentence(analysis: Analysis, shown: int, share: str, fitting: int | None) -> list[str]:
    """What the loops shown hold, unless they are all. `fitting` counts those that were chosen."""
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

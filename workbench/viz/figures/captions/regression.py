"""A regression's title, headings, terms and caption, in a manuscript's words rather than R's."""

import numpy as np

from workbench.language.formula_variables import FormulaVariable
from workbench.query.compare.comparison import PLURALS
from workbench.query.regression.group_fit import ResponseFit
from workbench.query.regression.model_frame import INTERCEPT, ModelFrame
from workbench.query.regression.regress import Regression
from workbench.results.tables import Summary
from workbench.viz.common.rounding import significant
from workbench.viz.figures.captions import sample as words
from workbench.viz.figures.captions.model import capitalised
from workbench.viz.figures.rows import Row, has_range, spans_zero
from workbench.wording import counted, in_prose


def variable_words(variable: FormulaVariable) -> str:
    text = words.field_words(variable.expression.text)
    if variable.logit_margin is not None:
        text = f"logit({text})"
    return f"standardised {text}" if variable.scaled else text


def response_words(own: ResponseFit, about: Summary) -> str:
    if own.is_share:
        return f"{own.response.name} share of {words.measure_words(about)}"
    if own.response.logit_margin is not None and not np.isnan(own.lower).all():
        return f"logit({own.response.expression.text} share of {words.measure_words(about)})"
    return variable_words(own.response)


def level_label(variable: FormulaVariable, level: str) -> str:
    return words.group_label(level, [variable.expression.text])


def term_labels(frame: ModelFrame) -> list[str]:
    """Label each coefficient, such as "kingdom: Plantae × log(x)" for KingdomPlantae:log(x)."""

    def label(variable: FormulaVariable, level: int | None) -> str:
        if level is None:
            return variable_words(variable)
        return f"{variable_words(variable)}: {level_label(variable, frame.levels[variable][level])}"

    return [" × ".join(label(*each) for each in own) or "intercept" for own in frame.columns()]


def _relation(regression: Regression, word: str) -> str:
    fits = [each for group in regression.groups for each in group.responses]
    about, variables = regression.provenance, regression.groups[0].frame.formula.variables
    responses = list(dict.fromkeys(response_words(each, about) for each in fits))
    if len(responses) > 1 and all(each.is_share for each in fits):
        names = list(dict.fromkeys(each.response.name for each in fits))
        responses = [f"{in_prose(names)} shares of {words.measure_words(about)}"]
    terms = in_prose([variable_words(each) for each in variables]) or "a constant"
    by = f", by {words.by_words(about['by'])}" if about["by"] else ""
    return f"{in_prose(responses)} {word} {terms}{by}"


def title(regression: Regression) -> str:
    shown = _relation(regression, "against")
    return words.sample_title(regression.provenance, regression.species["species"], shown)


def fit_heading(fit: Row, own: ResponseFit, about: Summary) -> str:
    group = f"{words.group_label(fit['group'], about['by'])}: " if fit["group"] else ""
    facts = [counted(fit["units"], about["unit"])]
    if fit["r_squared"] is not None and fit["f_value"] is not None:
        facts.append(f"R² = {significant(fit['r_squared'], 2)}")
    if fit["pagel_lambda"] is not None:
        facts.append(
            f"Pagel's λ = {fit['pagel_lambda']:.2f}, 95% interval {fit['lambda_ci_low']:.2f}–"
            f"{fit['lambda_ci_high']:.2f}"
        )
    name = response_words(own, about)
    return f"{group}{name if group else capitalised(name)} ({'; '.join(facts)})"


def caption(regression: Regression, axis: FormulaVariable | None) -> list[str]:
    about, formula = regression.provenance, regression.groups[0].frame.formula
    units = PLURALS[about["unit"]]
    drawn = [row for row in regression if row["term"] != INTERCEPT] or list(regression)
    method = "Phylogenetic generalised" if about["tree"] else "Ordinary"
    holm = ", and p-values have Holm's adjustment across fits" if len(regression.fits) > 1 else ""
    found = [
        f"{method} least-squares regression of {_relation(regression, 'on')}"
        f"{words.stage_words(about)}.",
        f"Coefficients have 95% confidence intervals{holm}.",
        *_references(regression),
    ]
    if any(map(has_range, drawn)):
        found.append(words.BANDS)
    if axis:
        others = ", and other variables averaged" if len(formula.variables) > 1 else ""
        found.append(
            f"Beneath, points are {units} against {variable_words(axis)}, with the fit and its 95% "
            f"confidence interval{others}."
        )
    margins = {each.logit_margin for each in (*formula.responses, *formula.variables)}
    for margin in sorted(filter(None, margins)):
        found.append(f"Shares were rescaled to {margin:g}–{1 - margin:g} before taking logits.")
    found.append(words.sample_sentence(about, regression.species["species"]))
    if any(map(spans_zero, drawn)):
        found.append("Where a band crosses zero, the sign depends on the decomposition.")
    unbounded = words.ON_BOUNDS if all(row["upper"] is None for row in drawn) else ()
    found += words.sample_cautions(regression.findings, about, unbounded, "values of the terms")
    if not about["tree"] and about["species_counted"] > 1:
        found.append(words.RELATED)
    return found


def _references(regression: Regression) -> list[str]:
    """Return a sentence that names the reference levels, if there are any."""
    named = dict.fromkeys(
        f"{level_label(each, level)} for {variable_words(each)}"
        for group in regression.groups
        for each, level in group.frame.references()
    )
    return [f"The reference level is {in_prose(list(named))}."] if named else []

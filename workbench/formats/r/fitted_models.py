"""R's fitted models and other results, whose inner squares are not population models."""

from __future__ import annotations

from collections.abc import Collection, Sequence

_FITS = frozenset(
    """lm glm aov nls gam bam gamm lme gls nlme lmerMod glmerMod lmerModLmerTest nlmerMod glmmTMB
    glmmadmb MCMCglmm brmsfit stanfit stanreg rjags jagsUI bugs mark coxph survreg survfit polr
    multinom nnet zeroinfl hurdle betareg loess smooth.spline Arima ar mle mle2 lefkoMod
    """.split()  # noqa: SIM905
)
_RESULTS = frozenset(
    """prcomp princomp factanal lda cca rda metaMDS kmeans hclust dendrogram htest eigen qr
    dist ts mcmc mcmc.list boot loadings VarCorr.merMod pdMat ggplot trellis Projection lefkoSens
    lefkoElas lefkoLTRE lefkoProj lefkoDiff lefkoCondMat""".split()  # noqa: SIM905
)
# Many functions return a list without a class, which only its members give away.
_MEMBERS = {
    "a fitted model": [{"coefficients", "residuals"}, {"call", "terms"}, {"call", "coefficients"}],
    "an optimiser's result": [{"par", "convergence"}, {"par", "hessian"}, {"minimum", "estimate"}],
    "a decomposition": [{"values", "vectors"}, {"d", "u", "v"}, {"qr", "pivot"}],
    "a canonical correlation": [{"xcoef", "ycoef"}],
    "a covariance estimate": [{"cov", "center"}],
    "the results of popbio's eigen.analysis": [{"lambda1", "sensitivities"}],
}
_MODEL_MEMBERS = {"A", "U", "mat", "matA", "matU"}


def result_kind(classes: Sequence[str], members: Collection[str]) -> str | None:
    """Describe the object if its classes or members show that it is the result of an analysis."""
    for name in classes:
        if name.removeprefix("summary.") in _FITS:
            return f"a fitted {name}"
        if name.removeprefix("summary.") in _RESULTS:
            return f"of class {name}"
    if "data.frame" in classes or not _MODEL_MEMBERS.isdisjoint(members):
        return None
    for what, signs in _MEMBERS.items():
        if any(sign.issubset(members) for sign in signs):
            return what
    return f"a fitted {classes[0]}" if classes and "call" in members else None

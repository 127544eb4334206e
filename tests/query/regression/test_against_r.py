"""R reads the same formulas, and repeats the fits from the model frame."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.manual import invoke

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

FORMULAS = (
    "Form * log(x)",
    "Form * Wet * x",
    "x:Form + Wet",
    "Form + Form:Wet",
    "0 + x + Form * Wet",
    "Form:Wet - 1",
    "(x + Wet + `seed mass`)^2 - x:Wet",
    "factor(n) + (x > 4) * I(x^2) + I(x/n)",
    "relevel(factor(Form), ref = 'tree') * scale(sqrt(x))",
    "1",
)


def in_r(script):
    Path("check.R").write_text(f"options(digits = 15)\n{script}", encoding="utf-8")
    done = subprocess.run(["Rscript", "check.R"], capture_output=True, text=True)
    if "no package called" in done.stderr:
        pytest.skip("R lacks ape or nlme")
    assert done.returncode == 0, done.stderr
    return [line.split("\t") for line in done.stdout.splitlines()]


def numbers(line):
    return pytest.approx(list(map(float, line)), rel=1e-3, abs=1e-6)


def test_lm_gives_the_same_names_order_and_summary(forty):
    invoke("export", "models", "-o", "models.csv")
    invoke("compare", "--wide", "-o", "shares.csv")
    script = """d <- read.csv("models.csv", check.names = FALSE)
    d <- merge(d, read.csv("shares.csv")[c("species", "sexual")])
    d$Form <- factor(d$Form, c("herb", "Shrub", "tree"))  # as every locale but C has it
    show <- function(f) { s <- summary(m <- lm(f, d))
      cat(names(coef(m)), sep = "\t"); cat("\n")
      cat(coef(s), s$sigma, s$r.squared, s$adj.r.squared, AIC(m), quantile(resid(m)),
          s$fstatistic[1], sep = "\t"); cat("\n") }
    """
    lines = in_r(script + "\n".join(f"show(sexual ~ {each})" for each in FORMULAS))
    for formula, names, theirs in zip(FORMULAS, lines[::2], lines[1::2], strict=True):
        found = forty.regress(f"sexual ~ {formula}")
        (fit,) = found.fits
        ours = [*found["estimate"], *found["standard_error"], *found["t_value"], *found["p_value"]]
        ours += [fit[name] for name in ("residual_error", "r_squared", "adjusted_r_squared", "aic")]
        ours += [*found.fits.rows[0][-5:], *filter(None, [fit["f_value"]])]
        assert found["term"] == names and ours == numbers(filter(None, theirs)), formula


def test_gls_repeats_the_fit_from_the_frame(forty):
    script, fits = "library(ape); library(nlme); tree <- read.tree('%s')\n", []
    script %= Path(forty.tree("made")["path"]).as_posix()
    for k, (formula, method) in enumerate(
        [
            ("sexual ~ Wet * log(x)", "ML"),
            ("logit(sexual) ~ factor(n) + relevel(Wet, 'yes') * field('seed mass')", "REML"),
        ]
    ):
        options = ["--tree", "made", *(["--reml"] if method == "REML" else [])]
        invoke("regress", formula, *options, "--part", "species", "-o", f"{k}.csv")
        fits.append(forty.regress(formula, tree="made", reml=method == "REML"))
        script += f"""d <- read.csv("{k}.csv")
        m <- gls({fits[-1].provenance["r_formula"]}, d,
                 corPagel(0.5, keep.tip(tree, d$tip), form = ~tip), method = "{method}")
        cat(summary(m)$tTable[, 1:2], coef(m$modelStruct), AIC(m), fitted(m), sep = "\t"); cat("\n")
        """
    for found, theirs in zip(fits, in_r(script), strict=True):
        assert 0 < found["pagel_lambda"][0] < 1  # or R's would pass the end
        ours = [*found["estimate"], *found["standard_error"], found["pagel_lambda"][0]]
        assert [*ours, *found.fits["aic"], *found.species["fitted"]] == numbers(theirs)

"""One fit as a terminal shows it, in the order of R's summary."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.query.regression.tables import IN_RESPONSE_UNITS, QUANTILES
from workbench.results.alignment import GAP, aligned
from workbench.results.plain_text import cell_text, wrapped

Row = Mapping[str, Any]
_ANY_WIDTH = 1000


def number_text(value: float, in_points: bool) -> str:
    """Format with fixed decimals, unless the number is very small or very large."""
    shown, decimals = (100 * value, 2) if in_points else (value, 4)
    if shown == 0 or 10 ** (1 - decimals) <= abs(shown) < 1e5:
        return f"{shown:.{decimals}f}"
    return f"{shown:.3g}"


def p_text(p_value: float) -> str:
    return "<2e-16" if p_value < 2e-16 else f"{p_value:.3g}"


def fit_heading(about: Row, in_points: bool, units: str) -> str:
    group = f"{about['group']}: " if about["group"] else ""
    scale = ", in percentage points" if in_points else ""
    counts = {"species": about["species"], units: about["units"], "models": about["models"]}
    listed = "; ".join(f"{name} {count:,}" for name, count in counts.items())
    return f"{group}{about['response']}{scale} ({listed})"


def printed_fit(
    rows: Sequence[Row], about: Row, in_points: bool, adjusted: bool, width: int
) -> list[str]:
    tests = ["estimate", "standard_error", "t_value", "p_value"]
    if adjusted:
        tests.append("p_adjusted")
    ranges = ["ci_low", "ci_high"]
    if rows[0]["lower"] is not None:
        ranges += ["lower", "upper", "sign_holds"]
    lines = []
    for columns in (tests, ranges):
        header = [_header(name, in_points) for name in columns]
        cells = [[_cell(name, row[name], in_points) for name in columns] for row in rows]
        numbers = aligned(header, cells, [False] * len(columns), [""] * len(rows), _ANY_WIDTH)
        terms = [cell_text(row["term"]) for row in rows]
        if len(f"term{GAP}{numbers[0]}") > width:
            numbers = aligned(header, cells, [False] * len(columns), terms, width)
            lines += [*numbers, ""]
        else:
            lines += [*_beside(terms, numbers, width), ""]
    return lines + [line for each in _summary(about, in_points) for line in wrapped(each, width)]


def _beside(terms: list[str], numbers: list[str], width: int) -> list[str]:
    """Put each term before its numbers, or on the line above them if it is too long."""
    room = max(len("term"), min(max(map(len, terms)), width - len(numbers[0]) - len(GAP)))
    lines = []
    for name, line in zip(["term", "-" * room, *terms], numbers, strict=True):
        if len(name) > room:
            lines += [*wrapped(name, width), " " * room + GAP + line]
        else:
            lines.append(name.ljust(room) + GAP + line)
    return lines


def _header(name: str, in_points: bool) -> str:
    short = {"standard_error": "error", "p_adjusted": "p_adj"}.get(name, name)
    return f"{short} %" if in_points and name in IN_RESPONSE_UNITS else short


def _cell(name: str, value: Any, in_points: bool) -> str:
    if name in IN_RESPONSE_UNITS:
        return number_text(value, in_points)
    if name == "t_value":
        return f"{value:.2f}"
    return cell_text(value) if name == "sign_holds" else p_text(value)


def _summary(about: Row, in_points: bool) -> list[str]:
    quantiles = ", ".join(number_text(about[name], in_points) for name in QUANTILES)
    lines = [
        f"Residuals (min, quartiles, max): {quantiles}",
        f"Residual standard error {number_text(about['residual_error'], in_points)} on "
        f"{about['residual_df']:,} degrees of freedom",
    ]
    if about["f_value"] is not None:
        if about["r_squared"] is not None:
            lines.append(
                f"R squared {about['r_squared']:.4f}, adjusted {about['adjusted_r_squared']:.4f}"
            )
        lines.append(
            f"F {about['f_value']:.4g} on {about['f_df']:,} and {about['residual_df']:,} degrees "
            f"of freedom, p {p_text(about['f_p_value'])}"
        )
    lines.append(
        f"{'Restricted log' if about['method'] == 'REML' else 'Log'}-likelihood "
        f"{about['log_likelihood']:.2f}, AIC {about['aic']:.2f}, BIC {about['bic']:.2f}"
    )
    if about["pagel_lambda"] is not None:
        lines += [
            f"Pagel's λ {about['pagel_lambda']:.3f} (95% interval {about['lambda_ci_low']:.3f} to "
            f"{about['lambda_ci_high']:.3f}), by {about['method']}",
            f"Tests of λ = 0: p {p_text(about['lambda_p_zero'])}; of λ = 1: p "
            f"{p_text(about['lambda_p_one'])}",
        ]
    return lines

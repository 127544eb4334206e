"""Numbers with as many digits as a journal would print."""

import math

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def significant(value: float, digits: int = 3) -> str:
    """Round to significant digits, as in 0.00778, 14.0, 1,235 or −9.81 × 10⁻⁵."""
    if value == 0:
        return "0"
    sign = "−" if value < 0 else ""
    if math.isinf(value):
        return f"{sign}∞"
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    if -5 < int(exponent) < 6:
        return f"{sign}{abs(value):,.{max(0, digits - 1 - int(exponent))}f}"
    return f"{sign}{mantissa} × 10{str(int(exponent)).translate(_RAISED)}"


def signed(value: float) -> str:
    return ("+" if value > 0 else "") + significant(value)


def rate_text(value: float, digits: int = 3) -> str:
    """Format λ or R0, with extra digits if they are needed to show that it is above or below 1."""
    while digits < 7 and abs(value - 1) > 1e-9 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    return significant(value, digits)


def growth_text(value: float) -> str:
    """Format λ with three decimals, as is usual."""
    return rate_text(value, 4 if 1 <= value < 10 else 3)


def points(share: float) -> str:
    """Format a share in percent, or a difference in percentage points: 53.9, 0.91 or <0.01."""
    size = abs(100 * share)
    if size < 0.005:
        return "0" if size < 1e-9 else "<0.01" if share > 0 else ">−0.01"
    return f"{100 * share:.{2 if size < 0.995 else 1}f}".replace("-", "−")


def span_text(lower: float | None, upper: float) -> str:
    """Format a range of shares. An unknown lower limit is written as a question mark."""
    return f"{'?' if lower is None or math.isnan(lower) else points(lower)}–{points(upper)}"


def probability_text(p_value: float | None) -> str:
    if p_value is None:
        return "–"
    if p_value < 0.001:
        return "<0.001"
    if p_value < 0.01:
        return f"{p_value:.3f}"
    # Near 0.05, a third digit shows whether the value is above or below it.
    return significant(p_value, 3 if 0.0495 <= p_value < 0.0505 else 2)


def tick_text(value: float, _place: object = None) -> str:
    """Format a number on an axis, treating a tiny rounding error as zero."""
    text = f"{value if abs(value) > 1e-15 else 0:,.6g}"
    return (significant(value, 2) if "e" in text else text).replace("-", "−")

"""Numbers with as many digits as a journal would print."""

import math

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def significant(value: float, digits: int = 3) -> str:
    """Such as 0.00778, 14.0, 1,235 or −9.81 × 10⁻⁵."""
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
    """Of λ or R0, with more digits where fewer would hide on which side of 1 it lies."""
    while digits < 7 and abs(value - 1) > 1e-9 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    return significant(value, digits)


def growth_text(value: float) -> str:
    """To three decimals, as λ is usually given."""
    return rate_text(value, 4 if 1 <= value < 10 else 3)


def points(share: float) -> str:
    """A share in percent, or a difference in percentage points: 53.9, 0.91 or <0.01."""
    size = abs(100 * share)
    if size < 0.005:
        return "0" if size < 1e-9 else "<0.01" if share > 0 else ">−0.01"
    return f"{100 * share:.{2 if size < 0.995 else 1}f}".replace("-", "−")


def span_text(lower: float | None, upper: float) -> str:
    """Of two shares; the lower may be unknown."""
    return f"{'?' if lower is None or math.isnan(lower) else points(lower)}–{points(upper)}"


def probability_text(p_value: float | None) -> str:
    if p_value is None:
        return "–"
    if p_value < 0.001:
        return "<0.001"
    if p_value < 0.01:
        return f"{p_value:.3f}"
    # Near the usual level, a third digit says on which side of it the value lies.
    return significant(p_value, 3 if 0.0495 <= p_value < 0.0505 else 2)


def tick_text(value: float, _place: object = None) -> str:
    """For an axis, whose zero may carry a rounding error."""
    text = f"{value if abs(value) > 1e-15 else 0:,.6g}"
    return (significant(value, 2) if "e" in text else text).replace("-", "−")

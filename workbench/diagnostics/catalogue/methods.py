"""Messages about the method of a comparison's intervals and tests."""

from workbench.diagnostics.templates import Wording

_USED = "The method is {name}."
_GUARDED = "The method is the guarded bootstrap, which allows for rare categories."
_FELL_BACK = "The guarded bootstrap is used where shares do not vary: {categories:list10}."

WARNINGS = {
    "too_skewed_for_method": Wording(
        "The shares of {categories:list10} are too rare or skewed to trust --method {method}. "
        "Check with --method guarded.",
        "The shares of {categories:list10} are rare or skewed, so their intervals may be too "
        "narrow.",
        heading="Method",
    ),
    "too_few_to_permute": Wording(
        "The sample is too small for a permutation test to reach p < 0.05, so some intervals span "
        "every possible value. Use --method t.",
        "Some groups are too small for a permutation test to exclude any value.",
        heading="Method",
    ),
    "guarded_is_weak": "The guarded test has little power here for {categories:list10}. The "
    "shares are neither rare nor skewed, so consider --method t.",
    "method_ignored": "--method {method} was ignored. It does not apply to regressions or trees.",
}
STATUS = {
    "standard_method": Wording(_USED, _USED),
    "guarded_where_constant": Wording(_FELL_BACK, _FELL_BACK),
}
DETAILS = {
    "guarded_method": Wording(_GUARDED, _GUARDED),
}

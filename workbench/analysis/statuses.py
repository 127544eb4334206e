"""Why a model has no elasticities, by its status."""

WHY_NO_ELASTICITIES = {
    "missing_values": "its matrix has missing values",
    "negative_values": "its matrix has negative values",
    "no_loops": "its life cycle has no loop, so its growth rate is 0",
    "tied_classes": "two separate parts of its life cycle share the growth rate",
    "extinct": "the drawn sequence of years kills the population",
}

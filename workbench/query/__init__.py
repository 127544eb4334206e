"""Questions and their answers: expressions, category schemes, comparisons and tables."""

"""Results as values, and printing or writing them."""

"""Adams's polytope of decompositions: bounds, trade-offs and vertices."""

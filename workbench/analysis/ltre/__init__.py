"""The difference between two growth rates, divided among transitions, loops and categories."""

"""What is computed: tasks, and writing and reading their results."""

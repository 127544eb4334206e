"""The commands: a file for each section of --help."""

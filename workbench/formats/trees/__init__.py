"""Phylogenies in files: Newick, NEXUS and R."""

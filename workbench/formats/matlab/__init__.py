"""MATLAB's workspaces and scripts, read without MATLAB."""

"""The variables of an R or MATLAB workspace, of which only some are models."""

"""The variables of an R or MATLAB session, of which only some are models."""

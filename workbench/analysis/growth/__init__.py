"""Growth rates and elasticities: every kind of model yields a circulation."""

from tests.query.regression.fixtures import forty, forty_store  # noqa: F401

from tests.query.regression.fixtures import forty, forty_store  # noqa: F401
from tests.viz.report.fixtures import bench, seed  # noqa: F401

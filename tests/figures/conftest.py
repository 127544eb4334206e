from tests.report.fixtures import bench, seed  # noqa: F401

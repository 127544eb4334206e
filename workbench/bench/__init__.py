"""The workbench: a store, and everything that can be done with one. It only delegates."""

from workbench.bench.analysing import Analysing
from workbench.bench.comparing import Comparing
from workbench.bench.looking_back import LookingBack
from workbench.bench.looking_up import LookingUp
from workbench.bench.putting_in import PuttingIn
from workbench.tables.values import Summary


class Workbench(PuttingIn, Analysing, LookingUp, Comparing, LookingBack):
    """A store of models and results. Only an import creates it. Bad input raises `WorkbenchError`.

    Wherever a method takes them, `where` is an expression that selects models, `preset` and
    `scheme` are as in `Question`, and `reference` is a model's `name` or `collection/name`.

    Args:
        path: The store's file; by default `WORKBENCH_DB`, or else ./workbench.sqlite.
        progress: Called with the work done and the work in all, as results are computed.
    """

    def demo(self) -> Summary:
        """Import and analyse the published examples. Returns teasel's loops and a comparison."""
        from workbench.demonstration import demo

        return demo(self)

"""Loops under a varying environment beside those of its mean matrix (Claessen 2005)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.analysis.growth.result import standard_error
from workbench.analysis.growth.stochastic import SIGNIFICANT
from workbench.analysis.loops.enumeration import Loops
from workbench.model import Floats

# Rankings are compared among so many of the heaviest loops.
RANKED = 40


@dataclass(frozen=True)
class Reversal:
    """The mean matrix puts loop `demoted` above `promoted`; the varying environment, below.

    `lead` is the promoted loop's stochastic elasticity less the demoted one's. They `overlap` if
    they share a transition.
    """

    promoted: int
    demoted: int
    lead: float
    error: float
    overlap: bool
    significant: bool


@dataclass(frozen=True, eq=False)
class MeanComparison:
    """Each loop's elasticity in the simulation, in each stretch of it, and in the mean matrix.

    Unless it is `settled` which class is dominant, no reversal is significant.
    """

    loops: Loops
    stochastic: Floats
    replicates: Floats
    mean: Floats
    settled: bool

    def reversal(self, promoted: int, demoted: int) -> Reversal | None:
        lead = float(self.stochastic[promoted] - self.stochastic[demoted])
        if lead <= 0 or self.mean[demoted] <= self.mean[promoted] * (1 + 1e-9):
            return None
        error = float(standard_error(self.replicates[:, promoted] - self.replicates[:, demoted]))
        overlap = bool(set(self.loops.routes[promoted]) & set(self.loops.routes[demoted]))
        significant = self.settled and lead > SIGNIFICANT * error + 1e-12
        return Reversal(promoted, demoted, lead, error, overlap, significant)

    @cached_property
    def top(self) -> Reversal | None:
        """The change of the top-ranked loop, if there is one."""
        return self.reversal(int(self.stochastic.argmax()), int(self.mean.argmax()))

    @property
    def verdict(self) -> str:
        """The top loop is the `same`, `changed` beyond sampling error, or `uncertain` within it."""
        if self.top is None and self.settled:
            return "same"
        return "changed" if self.top and self.top.significant else "uncertain"

    def reversals(self) -> list[Reversal]:
        """The largest first."""
        ranked = np.argsort(-np.maximum(self.stochastic, self.mean), kind="stable")[
            :RANKED
        ].tolist()
        found = (self.reversal(first, second) for first in ranked for second in ranked)
        return sorted(filter(None, found), key=lambda each: -each.lead)

"""How the figures and the report write shares and the names of loops."""

from itertools import groupby

from workbench.results.plain_text import cell_text

LONGEST_PATH = 8


def percent(value: float | None) -> str:
    """Format a share as the tables on the terminal do."""
    return cell_text(value, percent=True)


def share_text(share: float) -> str:
    """Format the share that a part covers, without rounding it up to 100%."""
    return "over 99.9%" if share > 0.999 else f"{share:.1%}"


def loop_label(path: str, processes: str) -> str:
    """Return a label such as 1-5-6 UUF. A long loop is abbreviated, as in 1…40 U×39 F."""
    stops = path.split("-")
    if len(stops) > LONGEST_PATH:
        path = "-".join(_runs(stops))
        letters = ["".join(run) for _, run in groupby(processes)]
        processes = " ".join(run if len(run) < 4 else f"{run[0]}×{len(run)}" for run in letters)
    return path if "A" in processes else f"{path} {processes}"


def _runs(stops: list[str]) -> list[str]:
    """Abbreviate each run of consecutive stages or phases to its first and last."""

    def run_of(numbered: tuple[int, str]) -> tuple[int, str]:
        count, _, stage = numbered[1].partition(":")
        return int(count) - numbered[0], stage

    runs = [[stop for _, stop in run] for _, run in groupby(enumerate(stops), run_of)]
    return ["-".join(run) if len(run) < 4 else f"{run[0]}…{run[-1]}" for run in runs]

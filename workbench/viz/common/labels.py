"""How the figures and the page write numbers and loops."""

from itertools import groupby

from workbench.results.plain_text import cell_text

LONGEST_PATH = 8


def percent(value: float | None) -> str:
    """As the terminal's tables write it."""
    return cell_text(value, percent=True)


def share_text(share: float) -> str:
    """Of what a part covers, which must not round up to the whole."""
    return "over 99.9%" if share > 0.999 else f"{share:.1%}"


def loop_label(path: str, processes: str) -> str:
    """Such as 1-5-6 UUF. Nothing is cut, but a long loop's runs are shortened: 1…40 U×39 F."""
    stops = path.split("-")
    if len(stops) > LONGEST_PATH:
        path = "-".join(_runs(stops))
        letters = ["".join(run) for _, run in groupby(processes)]
        processes = " ".join(run if len(run) < 4 else f"{run[0]}×{len(run)}" for run in letters)
    return path if "A" in processes else f"{path} {processes}"


def _runs(stops: list[str]) -> list[str]:
    """Consecutive stages, or one stage through consecutive phases, as their first and last."""

    def run_of(numbered: tuple[int, str]) -> tuple[int, str]:
        count, _, stage = numbered[1].partition(":")
        return int(count) - numbered[0], stage

    runs = [[stop for _, stop in run] for _, run in groupby(enumerate(stops), run_of)]
    return ["-".join(run) if len(run) < 4 else f"{run[0]}…{run[-1]}" for run in runs]

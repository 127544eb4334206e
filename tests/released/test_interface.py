import json
from pathlib import Path

from tests.released.interface import interface

PINNED = sorted(Path(__file__).parent.glob("interface_*.json"))


def breaks(released, today):
    for key, then in released.items():
        now = today.get(key)
        if now is None:
            yield f"{key}: gone"
        elif key.startswith("required"):
            yield from (f"{key}: now {each}" for each in now if each not in then)
        elif key.startswith("ordered"):
            if now[: len(then)] != then:
                yield f"{key}: {then} became {now}"
        else:
            yield from (f"{key}: no {each}" for each in then if each not in now)


def test_the_interface_has_only_grown(seeded):
    today = interface()
    found = {path.name: list(breaks(json.loads(path.read_text()), today)) for path in PINNED}
    assert found == {path.name: [] for path in PINNED}


def test_what_counts_as_a_break():
    released = {"flags": ["a", "b"], "ordered": ["a", "b"], "required": ["a"]}
    assert not list(breaks(released, {"flags": [*"cba"], "ordered": [*"abc"], "required": []}))
    broken = {"flags": ["a"], "ordered": [*"acb"], "required": [*"ab"]}
    assert len(list(breaks(released, broken))) == len(list(breaks(released, {}))) == 3

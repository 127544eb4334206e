"""Each case is the arguments that a shell hands over for a line that was quoted for bash."""

import pytest

from tests.manual import invoke

ADVICE = "--where \"kind == 'constant'\""


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        # cmd
        (["list", "--where", "'kind", "==", "constant'"], 2, "arrived in pieces"),
        (["list", "--where='r0", "!=", "-5'"], 2, "arrived in pieces"),
        (["import", "m.csv", "--species", "'Orchis", "purpurea'"], 2, "arrived in pieces"),
        (["list", "--where", "'stages"], 1, "quote is not closed"),
        (["list", "--where", "'stages>3'"], 1, "one text in quotes"),
        (["compare", "--by", "'Kingdom'"], 1, "one text in quotes"),
        (["compare", "--by", "'abs(r0)'"], 1, "one text in quotes"),
        (["loops", "teasel", "--loops", "'4-6'"], 1, "one text in quotes"),
        (["decompose", "teasel", "--method", "max", "--objective", "'length'"], 1, "one text"),
        # PowerShell 5.1
        (["list", "--where", "kind == constant"], 1, "no field 'constant'"),
        (["list", "--where", "OrganismType in (Tree, Shrub)"], 1, "no field 'Tree'"),
        (["list", "--where", "OrganismType == Herbaceous perennial"], 1, "Put text in quotes"),
        (["list", "--where", "OrganismType == Herbaceous", "perennial"], 2, "('perennial')"),
        (["list", "--where", "contains(species, Poa)"], 1, "some text"),
        (["list", "--where", "seed mass > 1"], 1, "field('seed mass')"),
        (["loops", "teasel", "--loops", "visits(prop)"], 1, "names or numbers"),
        (["loops", "teasel", "--loops", "path == 4-6"], 1, "4-6 is text"),
        (["find", "--loops", "path == 1-5-6"], 1, "1-5-6 is text"),
        # Escapes that were meant for another shell
        (["list", "--where", 'kind == \\"constant\\"'], 1, "backslash"),
        (["list", "--where", "kind == \\constant\\"], 1, "backslash"),
    ],
    ids=lambda each: " ".join(each) if isinstance(each, list) else "",
)
def test_mangled_quotes_are_recognised(seeded, arguments, code, cause):
    done = invoke(*arguments)
    assert done.exit_code == code and cause in done.stderr and ADVICE in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["list", "--where", "kind == 'constant'"],
        ["list", "--where", "'dense' not in flags and stages == 7 - 1"],
        ["compare", "--by", "'all (pooled)'", "--where", "kind == 'constant'"],
    ],
)
def test_sound_quotes_are_left_alone(seeded, arguments):
    assert invoke(*arguments).exit_code == 0

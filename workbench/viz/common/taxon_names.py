"""Which words of an organism's name are set in italics."""

import re
from typing import NamedTuple

_GENUS = re.compile(r"×?[A-Z]([a-zë-]+|\.)")
_EPITHET = re.compile(r"×?[a-zà-ÿ][a-zà-ÿ-]+")
_FAMILY = re.compile(r".+(idae|aceae|inae)")
# The word after these is a label, not an epithet.
_UNNAMED = {"sp", "spp"}
_RANKS = {"subsp", "ssp", "var", "subvar", "forma", "cv", "cf", "aff", "agg", "complex", "group"}
_IN_AUTHORITIES = {"et", "al", "ex", "and", "in", "de", "du", "van", "von", "der", "den"}
# "Killer whale" has the form of a Latin name. No epithet in either database is one of these.
_ENGLISH_ENDING = re.compile(
    r".*(fish|bird|grass|wort|weed|berry|flower|bush|fly|worm)|plant|tree|oak|pine|fir|spruce|birch"
    r"|beech|maple|palm|fern|moss|orchid|thistle|teasel|primrose|violet|daisy|clover|rape|kelp"
    r"|whale|dolphin|seal|otter|bear|fox|wolf|lion|deer|sheep|goat|elephant|monkey|squirrel|mouse"
    r"|rat|vole|hare|bat|eagle|hawk|owl|duck|goose|gull|tern|penguin|sparrow|warbler|tit|grouse"
    r"|turtle|tortoise|lizard|snake|frog|toad|newt|salmon|trout|shark|coral|crab|clam|mussel"
    r"|snail|beetle|moth|aphid"
)


class NameWord(NamedTuple):
    text: str
    italic: bool


def name_words(name: str) -> list[NameWord]:
    """Mark the genus and epithets as italic, but not ranks, authorities or English names."""
    words = name.replace("_", " ").split()
    if not words or not _is_latin(words):
        return [NameWord(each, False) for each in name.split()]
    found, named = [NameWord(words[0], True)], True
    for place, word in enumerate(words[1:]):
        named = named and word.rstrip(".") not in _UNNAMED
        # The databases capitalise a few epithets, and the second word is seldom an authority.
        epithet = _EPITHET.fullmatch(word.lower() if place == 0 else word)
        upright = word in _RANKS | _IN_AUTHORITIES
        found.append(NameWord(word, named and bool(epithet) and not upright))
    return found


def _is_latin(words: list[str]) -> bool:
    if not _GENUS.fullmatch(words[0]) or _FAMILY.fullmatch(words[0]):
        return False
    # A capitalised word after the epithet is an author's name, even if it is Fox.
    last = words[-1].lower() if len(words) <= 2 else words[-1]
    return not _ENGLISH_ENDING.fullmatch(last)

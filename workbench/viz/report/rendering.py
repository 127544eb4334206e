"""Filling in the report's templates, with species names in italics and options as code."""

import base64
import hashlib
import re
from collections.abc import Callable, Collection
from datetime import date
from importlib.resources import files
from itertools import groupby
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from workbench.query.compare.check_table import number_texts
from workbench.viz.common.groups import scatter
from workbench.viz.common.labels import percent
from workbench.viz.common.taxon_names import NameWord, name_words
from workbench.wording import counted

_CODE = r'`[^`]+`|(?<!\S)--[a-z]+(?: "[^"]*"| (?:common|published|strict|usual)\b)?'
_SCRIPTS = ("elements.js", "diagram.js", "models.js", "species.js", "stages.js")


def render(taxa: Collection[str], **context: Any) -> str:
    """Return the page. The names in `taxa` are set in italics wherever they appear."""
    environment = Environment(
        loader=FunctionLoader(_shipped),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        percent=percent,
        counted=counted,
        scatter=scatter,
        number_texts=number_texts,
        thousands="{:,}".format,
        typeset=_typesetter(taxa),
    )
    script = "\n".join(map(_shipped, _SCRIPTS))
    # The page's policy lets this one script run, and lets nothing be fetched.
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return environment.get_template("page.html").render(
        style=_shipped("page.css"),
        script=script,
        script_hash=script_hash,
        today=date.today().isoformat(),
        **context,
    )


def _shipped(name: str) -> str:
    return files("workbench.viz.report").joinpath("assets", name).read_text(encoding="utf-8")


def _typesetter(taxa: Collection[str]) -> Callable[[str], Markup]:
    names = [rf"(?<!\w){re.escape(name)}(?!\w)" for name in sorted(taxa, key=len, reverse=True)]
    marked = re.compile(f"({'|'.join([*names, _CODE])})")

    def typeset(text: str) -> Markup:
        pieces = marked.split(text)
        for k in range(1, len(pieces), 2):
            if pieces[k] in taxa:
                pieces[k] = _italic(pieces[k])
            else:
                pieces[k] = Markup("<code>{}</code>").format(pieces[k].strip("`"))
        return Markup().join(pieces)

    return typeset


def name_runs(name: str) -> list[NameWord]:
    """Split a name into its italic and upright parts."""
    runs = groupby(name_words(name), lambda word: word.italic)
    return [NameWord(" ".join(word.text for word in run), italic) for italic, run in runs]


def _italic(name: str) -> Markup:
    return Markup(" ").join(
        Markup("<i>{}</i>").format(text) if italic else text for text, italic in name_runs(name)
    )

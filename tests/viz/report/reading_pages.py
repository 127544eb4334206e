"""What a written report holds, read without a browser."""

import base64
import html
import json
import re
import zlib


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())


class Page:
    def __init__(self, bench, folder, *by, **question):
        self.summary = bench.report(folder / "report.html", *by, **question)
        self.text = (folder / "report.html").read_text(encoding="utf-8")
        self.data = json.loads(re.search(r'type="application/json">(.*?)</script>', self.text)[1])
        packs = [json.loads(zlib.decompress(base64.b64decode(k))) for k in self.data["packed"]]
        self.models = {m["name"]: m for pack in packs for own in pack["species"] for m in own}

    def part(self, section, stages="published"):
        whole = re.search(rf'<section id="{section}">(.*?)</section>', self.text, re.S)[1]
        return whole.split(f'<div data-stages="{stages}"')[1].split("<div data-stages=")[0]

    def said(self, name, stages="published"):
        """The answer's `lead`, `sample`, `support` or `caveats`."""
        pattern = rf'<(\w+) class="{name}">(.*?)</\1>'
        return plain(re.search(pattern, self.part("answer", stages), re.S)[2])

    def table(self, section, stages="published"):
        body = re.search(r"<tbody>(.*?)</tbody>", self.part(section, stages), re.S)[1]
        cells = re.compile(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", re.S)
        rows = body.replace("<br>", " ").split("</tr>")[:-1]
        return [list(map(plain, cells.findall(row))) for row in rows]

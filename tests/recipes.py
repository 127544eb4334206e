"""Following a recipe of docs/contributing.md in a copy of the package.

A recipe is a `##` section. Each of its code blocks applies to the last file that the text names
before it. A `py` or `toml` block is added to the end of that file, which may be new. In a `diff`
block, the old lines must occur exactly once in the file, and a blank line separates two changes.
An `sh` block holds `python` commands, which are run. Any other block is only an illustration.
"""

import re
import shutil
import subprocess
import sys

from tests.manual import FENCE, ROOT

FILE_NAME = re.compile(r"`([\w/]+\.(?:py|pyi|toml))`")
CACHES = shutil.ignore_patterns("*.nb?")


def follow_recipe(heading, checkout):
    """Follow a recipe in a copy of the package at `checkout`, and return the changed files.

    Python imports the copy when it runs in that folder, as in `run_command(..., cwd=checkout)`.
    """
    if not (checkout / "workbench").exists():
        for folder in ("workbench", "migrations", "seeds", "scripts"):
            shutil.copytree(ROOT / folder, checkout / folder, ignore=CACHES)
        shutil.copy(ROOT / "pyproject.toml", checkout)
    before, text = _sources(checkout), _section(heading, checkout)
    for block in FENCE.finditer(text):
        language, code = block.groups()
        if language == "sh":
            for line in code.splitlines():
                run_python(*line.split()[1:], cwd=checkout)
        elif language in ("py", "toml", "diff"):
            path = checkout / FILE_NAME.findall(FENCE.sub("", text[: block.start()]))[-1]
            path.parent.mkdir(exist_ok=True)
            old = path.read_text("utf-8") if path.exists() else ""
            path.write_text(_patched(old, code) if language == "diff" else old + code, "utf-8")
    return {name for name, source in _sources(checkout).items() if before.get(name) != source}


def run_python(*arguments, cwd):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=cwd, capture_output=True, encoding="utf-8", timeout=600
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def _section(heading, checkout):
    page = (ROOT / "docs/contributing.md").read_text("utf-8")
    text = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    last = max(path.name[:4] for path in checkout.glob("migrations/versions/[0-9]*.py"))
    numbers = {"LAST": last, "NEXT": f"{int(last) + 1:04}"}
    return re.sub("LAST|NEXT", lambda word: numbers[word[0]], text)


def _patched(source, diff):
    for change in diff.split("\n\n"):
        lines = change.splitlines()
        old = "".join(f"{line[1:]}\n" for line in lines if line[0] != "+")
        new = "".join(f"{line[1:]}\n" for line in lines if line[0] != "-")
        assert source.count(old) == 1, f"These lines must occur exactly once:\n{old}"
        source = source.replace(old, new)
    return source


def _sources(checkout):
    paths = [path for path in checkout.rglob("*") if path.suffix in (".py", ".pyi", ".toml")]
    return {path.relative_to(checkout).as_posix(): path.read_bytes() for path in paths}

"""Every link and anchor in the manual leads somewhere. Links to other sites are not followed."""

import html
import re
import subprocess
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

import engine

from support import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
PARSER = MarkdownIt("commonmark").enable("table")
HTML_LINK = re.compile(r"""\b(?:href|src)=["']([^"']*)""")
HTML_ANCHOR = re.compile(r"""\b(?:id|name)=["']([^"']*)""")


def links_of(page):
    return [html.unescape(link) for link in HTML_LINK.findall(PARSER.render(page.read_text()))]


def anchors_of(page):
    """GitHub's rule: lower case, hyphens for spaces, no punctuation, and repeats numbered."""
    tokens = PARSER.parse(page.read_text())
    anchors, seen = set(HTML_ANCHOR.findall(PARSER.render(page.read_text()))), Counter()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            parts = tokens[index + 1].children
            title = "".join(part.content for part in parts if part.type in ("text", "code_inline"))
            slug = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
            anchors.add(f"{slug}-{seen[slug]}" if seen[slug] else slug)
            seen[slug] += 1
    return anchors


def published_paths(root):
    """The files and folders that a reader gets: in a repository, only those that git tracks."""
    if (root / ".git").exists():
        names = subprocess.check_output(["git", "ls-files", "-z"], cwd=root, text=True)
        files = [Path(name) for name in names.split("\0") if name]
    else:
        files = [path.relative_to(root) for path in root.rglob("*")]
    return {root.resolve() / path for file in files for path in (file, *file.parents)}


def broken_links(page, published):
    broken = []
    for link in links_of(page):
        parts = urlsplit(link)
        if parts.scheme or parts.netloc:
            continue
        target = (page.parent / unquote(parts.path) if parts.path else page).resolve()
        anchor = unquote(parts.fragment)
        if target not in published or not target.exists():
            broken.append(f"{link}: no such file")
        elif anchor and target.suffix == ".md" and anchor not in anchors_of(target):
            broken.append(f"{link}: no such anchor")
    return broken


@pytest.fixture(scope="module")
def published():
    return published_paths(ROOT)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_anchors(page, published):
    assert broken_links(page, published) == []


def test_the_check_finds_each_kind_of_broken_link(tmp_path):
    (tmp_path / "other.md").write_text("# `run`, again\n# `run`, again\n```\n# code\n```\n")
    (tmp_path / "draft.md").touch()
    page = tmp_path / "page.md"
    page.write_text(
        "# Top\n[a](#top) [b](other.md#run-again-1) [c](https://example.invalid) `[d](code.md)`\n"
        '[e](#bottom) [f](other.md#code) ![g](gone.svg) [h][ref] <img src="lost.png">\n\n'
        "[ref]: draft.md\n"
    )
    faults = ["#bottom: no such anchor", "other.md#code: no such anchor", "gone.svg: no such file"]
    untracked, lost = "draft.md: no such file", "lost.png: no such file"
    assert broken_links(page, published_paths(tmp_path)) == [*faults, lost]
    for command in ["init", "--quiet"], ["add", "page.md", "other.md"]:
        subprocess.run(["git", *command], cwd=tmp_path, check=True)
    assert broken_links(page, published_paths(tmp_path)) == [*faults, untracked, lost]


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^::: engine\.(\w+)$", (ROOT / "docs/reference.md").read_text(), re.M)
    assert sorted(listed) == sorted(engine.__all__)

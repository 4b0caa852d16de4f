"""The links of a built site, and of its pages in Markdown."""

import posixpath
import re
from functools import cache
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links = {""}, set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.ids.update(value for name, value in attributes if name == "id")
        self.links.update(value for name, value in attributes if name in ("href", "src"))


def broken_links(folder):
    """Those that lead outside the folder, to no file, or to no anchor."""
    page = cache(_Page)
    for path in folder.resolve().rglob("*.html"):
        for link in page(path).links:
            parts = urlsplit(link)
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            target = target / "index.html" if target.is_dir() else target
            is_there = (
                not parts.scheme and target.is_relative_to(folder.resolve()) and target.is_file()
            )
            if not is_there or (parts.fragment and unquote(parts.fragment) not in page(target).ids):
                yield path.name, link


def broken_markdown_links(pages):
    """Among pages by their paths: those that lead to no page, or to no heading."""
    anchors = {
        path: {
            "",
            *(heading.lower().replace(" ", "-") for heading in re.findall(r"(?m)^#+ (.*)", text)),
        }
        for path, text in pages.items()
    }
    for path, text in pages.items():
        for link in re.findall(r"(?<!\\)\]\(([^)]*)\)", text):
            file, _, anchor = link.partition("#")
            target = posixpath.normpath(posixpath.join(path, "..", file)) if file else path
            if anchor not in anchors.get(target, ()):
                yield path, link

"""MkDocs hooks: build the navigation from the folders, and bring in the files from outside."""

import os
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
SECTIONS = ("learn", "solve", "design", "reference")
README_PAGE = "getting-started.md"
GLOSSARY_PAGE = "glossary.md"  # It lives in the package, which shows it too.

# Files outside docs/ that pages may link to, each with its place in the site.
OUTSIDE = {
    ROOT / "README.md": README_PAGE,
    ROOT / "explorer/ui/glossary.md": GLOSSARY_PAGE,
} | {path: f"notebooks/{path.name}" for path in ROOT.glob("notebooks/*.ipynb")}
LINK_PATH = re.compile(r"(?<=\]\()[^\s():#]+(?=[)#])")


def on_config(config: MkDocsConfig) -> None:
    listed = LINK_PATH.findall((DOCS / "index.md").read_text(encoding="utf-8"))

    def pages(section: str) -> list[str]:
        found = sorted(path.relative_to(DOCS).as_posix() for path in DOCS.glob(f"{section}/*.md"))
        return sorted(found, key=lambda page: [*listed, page].index(page))

    config.nav = [
        {"Contents": "index.md"},
        {"Getting started": README_PAGE},
        *({section.title(): pages(section)} for section in SECTIONS),
        {"Glossary": GLOSSARY_PAGE},
        {"Contribute": ["architecture.md"]},
    ]


def on_files(files: Files, config: MkDocsConfig) -> None:
    for path, place in OUTSIDE.items():
        files.append(File.generated(config, place, abs_src_path=str(path)))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Turn links between the repository's files into links between their places in the site."""
    folder = Path(str(page.file.abs_src_path)).resolve().parent

    def moved(link: re.Match[str]) -> str:
        target = (folder / link[0]).resolve()
        place = OUTSIDE.get(target) or Path(os.path.relpath(target, DOCS)).as_posix()
        return posixpath.relpath(place, posixpath.dirname(page.file.src_uri) or ".")

    return LINK_PATH.sub(moved, markdown)

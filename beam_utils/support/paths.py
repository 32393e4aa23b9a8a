"""Where the book and its data are: inside an installed package, or beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED = (PACKAGE / "_project").is_dir()
PROJECT = PACKAGE / "_project" if INSTALLED else PACKAGE.parent
BOOK = PROJECT / "book"
BUNDLED = PROJECT / "data" / "bundled"
PUBLISHED = PROJECT / "data" / "published"
RECORDED = PROJECT / "data" / "recorded"

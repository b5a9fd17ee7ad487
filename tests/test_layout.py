"""The folders stay small and labelled, the tests follow them, and the docs name real files."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
HOST, PLUGINS = ROOT / "app" / "peakloom", ROOT / "plugins" / "peakloom_plugins"
PACKAGES = [HOST, PLUGINS, ROOT / "sample_projects" / "peakloom_example"]
FOLDERS = sorted({path.parent for package in PACKAGES for path in package.rglob("*.py")})
MOST_FILES = 20
# These test the product as a whole, or what lies outside the two packages.
NO_MIRRORS = {"compatibility", "faults", "packaging_", "sample_projects_"}


def test_no_folder_is_crowded():
    counts = {folder: sum(path.is_file() for path in folder.iterdir()) for folder in FOLDERS}
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def test_each_folder_says_in_a_line_what_belongs_there():
    for folder in FOLDERS:
        label = ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8")))
        assert label and "\n" not in label, folder


def test_the_tests_folders_are_those_of_the_source():
    for folder in {path.parent for path in (ROOT / "tests").rglob("*/test_*.py")}:
        first, *rest = folder.relative_to(ROOT / "tests").parts
        source = (PLUGINS if first == "plugins" else HOST / first).joinpath(*rest)
        assert first in NO_MIRRORS or source.is_dir(), folder


def test_the_architecture_page_names_files_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    names = re.findall(r"`([\w/]+(?:\.py|/))`", page)
    bases = ROOT, HOST.parent, HOST, HOST / "workflow"
    assert names
    assert [name for name in names if not any((base / name).exists() for base in bases)] == []

"""Unpacking a wheel without pip, which the bundle does not have."""

from __future__ import annotations

import shutil
import zipfile
from importlib.metadata import Distribution, distributions
from pathlib import Path

from peakloom.drafts import draft_folder
from peakloom.extensions.user_folders import cache_folder
from peakloom.keys import digest_of

DIGEST_LETTERS = 16  # short, for Windows's limit on paths


def unpacked_folder() -> Path:
    return cache_folder() / "wheels"


def unpack(wheel: Path) -> tuple[Path, Distribution]:
    """Its folder in the cache. Compiled modules and data files cannot be used inside a ZIP."""
    root = unpacked_folder() / str(digest_of(wheel))[:DIGEST_LETTERS]
    if not root.is_dir():
        _extract(wheel, root)
    if (distribution := next(iter(distributions(path=[str(root)])), None)) is None:
        raise ValueError("it is no wheel: it has no .dist-info folder")
    _check_tags(distribution.read_text("WHEEL") or "")
    return root, distribution


def _extract(wheel: Path, root: Path) -> None:
    root.parent.mkdir(parents=True, exist_ok=True)
    with draft_folder(root.parent) as folder:
        draft = folder / "draft"
        try:
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(draft)
        except zipfile.BadZipFile as error:
            raise ValueError(f"the wheel is damaged ({error})") from None
        for modules in (*draft.glob("*.data/purelib"), *draft.glob("*.data/platlib")):
            shutil.copytree(modules, draft, dirs_exist_ok=True)
        try:
            draft.rename(root)
        except OSError:
            if not root.is_dir():  # otherwise another process was quicker
                raise


def _check_tags(description: str) -> None:
    from packaging.tags import parse_tag, sys_tags

    lines = (line.partition(":") for line in description.splitlines())
    tags = {value.strip() for field, _, value in lines if field == "Tag"}
    if tags and all(parse_tag(tag).isdisjoint(sys_tags()) for tag in tags):
        raise ValueError(
            f"it was built for {', '.join(sorted(tags))}, and this Peakloom needs "
            f"{next(iter(sys_tags()))} or py3-none-any"
        )

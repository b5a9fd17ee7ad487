import errno
import os
from pathlib import Path

import pytest

from peakloom.drafts import HalfReplaced, draft_folder, move_into_place


def test_a_draft_folder_is_not_private_and_is_tried_once(tmp_path, monkeypatch):
    """Windows makes a folder of mode 0o700 private, with all that is moved out of it."""
    modes = []

    def forbidden(path, mode=0o777):
        modes.append(mode)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", forbidden)
    with pytest.raises(PermissionError), draft_folder(tmp_path):
        pass
    assert modes == [0o777]


def test_earlier_files_that_cannot_be_put_back_are_kept(tmp_path, monkeypatch):
    for name in ("a", "b"):
        (tmp_path / name).write_text("old")
        (tmp_path / f"new-{name}").write_text("new")
    answers = [Path.replace]

    def until_the_drive_goes(source, target):
        if not answers:
            raise OSError(errno.EIO, "The network name is no longer available")
        return answers.pop()(source, target)

    monkeypatch.setattr(Path, "replace", until_the_drive_goes)
    with (
        pytest.raises(HalfReplaced, match="a could not be put back"),
        draft_folder(tmp_path) as kept,
    ):
        move_into_place({tmp_path / name: tmp_path / f"new-{name}" for name in "ab"}, kept)
    assert (kept / "0-a").read_text() == "old"

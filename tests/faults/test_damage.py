"""A damaged project, or one of a newer format, is refused by name and left as it is."""

import random
import sqlite3
from contextlib import closing

import pytest

import peakloom as pl

PAGE = 4096


def overwrite_a_page(project, seed):
    content, chance = bytearray(project.read_bytes()), random.Random(seed)
    with closing(sqlite3.connect(project)) as database:
        roots = [page for (page,) in database.execute("SELECT rootpage FROM sqlite_master") if page]
    start = (chance.choice(roots) - 1) * PAGE
    content[start : start + PAGE] = chance.randbytes(PAGE) if seed % 2 else bytes(PAGE)
    project.write_bytes(content)


def cut_off(project, share):
    content = project.read_bytes()
    project.write_bytes(content[: int(share * len(content))])


def from_the_future(project, format):
    with closing(sqlite3.connect(project)) as database:
        database.execute(f"PRAGMA user_version = {format}")


@pytest.mark.parametrize(
    ("harm", "argument", "cause"),
    [
        *((overwrite_a_page, seed, "is damaged") for seed in range(6)),
        *((cut_off, share, "is damaged") for share in (0.01, 0.5, 0.9)),
        (cut_off, 0, "not a Peakloom project"),
        (from_the_future, 99, "has format 99"),
    ],
)
def test_every_command_refuses_it(study, harm, argument, cause):
    study.run()
    study.run(settings={"auto.threshold": 60})
    harm(study.project, argument)
    content, neighbours = study.project.read_bytes(), set(study.folder.iterdir())
    for attempt in (
        study.run,
        lambda: pl.export(study.project, out=study.out),
        lambda: pl.name_feature(study.project, 1, "a name"),
        lambda: pl.delete_results(study.project, [1]),
    ):
        with pytest.raises(pl.ProjectError, match=rf"study\.peakloom: .*{cause}"):
            attempt()
    assert study.project.read_bytes() == content and set(study.folder.iterdir()) == neighbours


def test_a_flipped_bit_in_the_numbers_is_never_read_as_data(study):
    study.run()
    with closing(sqlite3.connect(study.project)) as database, database:
        (cells,) = database.execute("SELECT cells FROM result").fetchone()
        flipped = bytearray(cells)
        flipped[len(cells) // 2] ^= 1
        database.execute("UPDATE result SET cells = ?", [flipped])
    with pytest.raises(pl.ProjectError, match="is damaged"):
        pl.export(study.project, out=study.out)

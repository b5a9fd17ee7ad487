import sqlite3
from contextlib import closing

import pytest

from peakloom import ProjectError, Sample
from peakloom.store import Store, file, migrations
from peakloom.store.inputs import StoredSample


def query(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def folder_content(path):
    return {child.name: child.read_bytes() for child in path.parent.iterdir()}


def assert_refused_untouched(path, message):
    before = folder_content(path)
    for write in (False, True):
        with pytest.raises(ProjectError, match=f"{path.name}: .*{message}"):
            Store(path, write=write)
    assert folder_content(path) == before


def add_to_names(suffix):
    return lambda database: database.execute_sql("UPDATE sample SET name = name || ?", [suffix])


@pytest.fixture
def read_only(monkeypatch):
    # File modes do not bind an administrator, so they cannot be relied on here.
    monkeypatch.setattr(file, "is_writable", lambda path: False)


def test_a_closed_project_is_one_marked_file(path):
    assert list(path.parent.iterdir()) == [path]
    assert query(path, "PRAGMA application_id") == [(file.APPLICATION_ID,)]
    assert query(path, "PRAGMA user_version") == [(2,)]


@pytest.mark.parametrize("content", [b"", b"sample,group\n", b"SQLite format 3\0"])
def test_another_file_is_refused(path, content):
    path.write_bytes(content)
    assert_refused_untouched(path, "not a Peakloom project")


def test_another_programs_database_is_refused(tmp_path):
    query(tmp_path / "other.db", "CREATE TABLE sample (name)")
    assert_refused_untouched(tmp_path / "other.db", "not a Peakloom project")


def test_a_newer_format_is_refused(path):
    query(path, "PRAGMA user_version = 7")
    assert_refused_untouched(path, "has format 7, and this Peakloom reads up to format 2")


def test_a_truncated_project_is_refused(path):
    path.write_bytes(path.read_bytes()[:10_000])
    assert_refused_untouched(path, "damaged")


def test_reading_creates_no_project(tmp_path):
    with pytest.raises(ProjectError, match="no such project"):
        Store(tmp_path / "absent.peakloom")
    assert not list(tmp_path.iterdir())


def test_a_reader_cannot_write(path):
    with Store(path) as store, pytest.raises(ProjectError, match="read-only"):
        store.inputs.put_sample(StoredSample(Sample(name="b")))


def test_a_closed_store_says_so(path):
    store = Store(path)
    store.close()
    with pytest.raises(ProjectError, match="has been closed"):
        store.inputs.samples()


def test_during_a_write_a_viewer_reads_and_a_second_writer_is_told(path, monkeypatch):
    monkeypatch.setattr(file, "BUSY_SECONDS", 0)
    with Store(path, write=True) as first, first.connection.writing():
        first.inputs.put_sample(StoredSample(Sample(name="b")))
        with Store(path, write=True) as second:
            assert list(second.inputs.samples()) == ["a"]
            with pytest.raises(ProjectError, match="another program is writing"):
                second.inputs.put_sample(StoredSample(Sample(name="c")))


def test_an_older_format_is_backed_up_and_migrated_once(path, monkeypatch):
    query(path, "PRAGMA user_version = 1")
    original = path.read_bytes()
    earlier = path.with_name(f"{path.name}.format1.bak")
    earlier.write_bytes(b"an earlier backup")
    monkeypatch.setattr(migrations, "MIGRATIONS", [add_to_names("2"), add_to_names("3")])
    for _ in range(2):
        with Store(path) as store:
            assert list(store.inputs.samples()) == ["a23"]
    assert query(path, "PRAGMA user_version") == [(3,)]
    backups = {name: data for name, data in folder_content(path).items() if name != path.name}
    assert backups == {earlier.name: b"an earlier backup", f"{path.name}.format1-1.bak": original}


def test_a_failed_migration_changes_nothing(path, monkeypatch):
    query(path, "PRAGMA user_version = 1")
    original = path.read_bytes()
    steps = [
        add_to_names("2"),
        lambda database: database.execute_sql("CREATE TABLE added (x)"),
        lambda database: database.execute_sql("DROP TABLE absent"),
    ]
    monkeypatch.setattr(migrations, "MIGRATIONS", steps)
    with pytest.raises(ProjectError, match=path.name):
        Store(path)
    assert path.read_bytes() == original


def test_a_read_only_project_is_migrated_in_a_copy(path, monkeypatch, read_only):
    before = folder_content(path)
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, add_to_names("2")])
    with Store(path) as store:
        assert list(store.inputs.samples()) == ["a2"]
    with pytest.raises(ProjectError, match="read-only"):
        Store(path, write=True)
    assert folder_content(path) == before

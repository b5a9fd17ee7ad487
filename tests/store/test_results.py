import numpy as np

import peakloom as pl
from peakloom.store import Store


def pieces_in(project):
    with Store(project) as store, store.connection.reading() as database:
        return database.execute_sql("SELECT DISTINCT result_id FROM cells_piece").fetchall()


def test_cells_too_large_for_one_value_are_stored_in_pieces_and_deleted_with_them(
    study, monkeypatch
):
    study.run(project=(whole := study.folder / "whole.peakloom"))
    monkeypatch.setattr("peakloom.store.results.PIECE_BYTES", 100)
    study.run()
    with pl.Project(whole) as one, pl.Project(study.project) as other:
        np.testing.assert_array_equal(
            one.result().table.cells.area, other.result().table.cells.area
        )
    study.run(settings={"auto.threshold": 20})
    assert (pieces_in(whole), pieces_in(study.project)) == ([], [(1,), (2,)])
    pl.delete_results(study.project, [1])
    assert pieces_in(study.project) == [(2,)]

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp

import peakloom as pl
from peakloom.store import blobs, signal_codec, value_codecs

numbers = st.floats(-1e9, 1e9)
maybe = st.none() | numbers
words = st.text(min_size=1, max_size=5)
measures = st.dictionaries(words, numbers, max_size=2)
spectra = st.lists(st.tuples(st.floats(1, 900), numbers), max_size=4).map(
    lambda ions: pl.Spectrum([mz for mz, _ in ions], [height for _, height in ions])
)
profiles = st.builds(
    pl.Profile, numbers, st.floats(0.01, 5), st.lists(numbers, min_size=1, max_size=4)
)
peaks = st.builds(
    pl.Peak,
    **dict.fromkeys(value_codecs.PEAK_NUMBERS, maybe) | {"rt_seconds": numbers},
    spectrum=st.none() | spectra,
    profile=st.none() | profiles,
    name=st.none() | words,
    comment=st.none() | words,
    ignored=st.booleans(),
    quality=measures,
    attributes=st.dictionaries(words, words, max_size=2),
)


@st.composite
def runs(draw):
    counts = draw(st.lists(st.integers(0, 9), min_size=1, max_size=12))
    width = draw(st.sampled_from([32, 64]))
    values = hnp.arrays(f"f{width // 8}", sum(counts), elements=st.floats(0, 2000, width=width))
    return pl.Run(
        rt_seconds=sorted(draw(st.lists(numbers, min_size=len(counts), max_size=len(counts)))),
        offsets=np.cumsum([0, *counts]),
        mz=draw(values),
        intensity=draw(values),
        attributes=draw(st.dictionaries(words, words, max_size=2)),
    )


def plain(value):
    """Model values compare by identity; this gives their content, bit for bit."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple) else value


@given(
    hnp.arrays(
        hnp.floating_dtypes() | hnp.integer_dtypes() | hnp.boolean_dtypes(),
        hnp.array_shapes(min_side=0, max_side=4),
    )
)
def test_any_array_comes_back_bit_for_bit(array):
    arrays, header = blobs.unpack(blobs.pack({"a": array, "turned": array.T}, {"note": "é"}))
    little = array.astype(array.dtype.newbyteorder("<"))
    assert plain(arrays) == plain({"a": little, "turned": little.T})
    assert header == {"note": "é"}


def test_damage_anywhere_in_a_blob_is_noticed_or_harmless():
    values = np.arange(20.0)
    blob, noticed = blobs.pack({"a": values}), 0
    for position in range(len(blob)):
        damaged = blob[:position] + bytes([blob[position] ^ 0x10]) + blob[position + 1 :]
        with pytest.raises(blobs.Damaged):
            blobs.unpack(blob[:position])
        try:
            assert blobs.unpack(damaged)[0]["a"].tolist() == values.tolist()
        except blobs.Damaged:
            noticed += 1
    assert noticed > 0.9 * len(blob)


@given(runs())
def test_a_run_comes_back_whole_from_its_blocks(run):
    with patch.object(signal_codec, "POINTS_IN_BLOCK", 8):
        encoded = signal_codec.encode_run(run)
    decoded = signal_codec.decode_run([block.data for block in encoded.blocks], encoded.attributes)
    assert plain(decoded) == plain(run)
    overview = signal_codec.decode_overview(encoded.overview)
    np.testing.assert_allclose(overview.total, run.total_ion_current(), 1e-6, 1e-30)


def test_a_run_without_scans_comes_back():
    encoded = signal_codec.encode_run(pl.Run(rt_seconds=[], offsets=[0], mz=[], intensity=[]))
    assert len(signal_codec.decode_run([block.data for block in encoded.blocks], {})) == 0


@given(st.lists(peaks, max_size=4), st.none() | words, measures)
def test_peak_lists_come_back_whole(some, sample, estimates):
    listed = pl.PeakList(some, sample=sample, estimates=estimates)
    assert plain(value_codecs.decode_peaks(value_codecs.encode_peaks(listed))) == plain(listed)


@pytest.mark.parametrize("members", [[[0, -1, 2], [1, 0, -1]], np.empty((0, 3))])
def test_alignments_come_back_whole(members):
    warps = [pl.Warp([1, 2], [1.5, 2.25]), pl.Warp(), pl.Warp([7], [6])]
    alignment = pl.Alignment(samples="abc", members=members, warps=warps, estimates={"rows": 2})
    decoded = value_codecs.decode_alignment(value_codecs.encode_alignment(alignment), tuple("abc"))
    assert plain(decoded) == plain(alignment)


@given(hnp.arrays(float, (6, 3, 2), elements=numbers | st.just(np.nan)))
def test_cells_come_back_whole(values):
    cells = pl.Cells(
        state=[[0, 1], [2, 3], [4, 2]],
        peak=[[-1, -1], [70_000, -1], [0, 1]],
        **dict(zip(value_codecs.CELL_ARRAYS[2:], values, strict=False)),
        quality={"fit": values[5]},
    )
    assert plain(value_codecs.decode_cells(value_codecs.encode_cells(cells))) == plain(cells)

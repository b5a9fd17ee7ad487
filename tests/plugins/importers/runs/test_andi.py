import gzip
import json

import netCDF4
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peakloom import Context, InputError, Kind, NoSettings, Source
from peakloom_plugins.importers.runs.andi import AndiImporter

FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]
VARIABLES = {
    "scan_acquisition_time": np.array([1.0, 2.0, 3.0]),
    "scan_index": np.int32([0, 2, 2]),
    "point_count": np.int32([2, 0, 3]),
    "mass_values": np.float32([50, 51, 62, 61, 60]),
    "intensity_values": np.float32([1, 2, 3, 0, 5]),
}


def write(path, *, format=FORMATS[0], unlimited=True, attributes=None, title=None, **changes):
    variables = {name: v for name, v in (VARIABLES | changes).items() if v is not None}
    with netCDF4.Dataset(path, "w", format=format) as file:
        file.setncatts(title or {})
        for name, values in variables.items():
            dimension = "point_number" if name.endswith("values") else "scan_number"
            if dimension not in file.dimensions:
                grows = unlimited and dimension == "point_number"
                file.createDimension(dimension, None if grows else len(values))
            variable = file.createVariable(name, values.dtype, (dimension,))
            variable[:] = values
            variable.setncatts((attributes or {}).get(name, {}))
    return path


def read(path):
    return AndiImporter().read(Source(path), NoSettings(), Context())


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.cdf"


@pytest.mark.parametrize("unlimited", [True, False])
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_layout_gives_the_same_run(path, format, unlimited, pack):
    renamed = path.with_name("été 1.dat")
    renamed.write_bytes(pack(write(path, format=format, unlimited=unlimited).read_bytes()))
    assert AndiImporter().recognise(Source(renamed)) is Kind.RUN
    reading = read(renamed)
    run = reading.run
    assert run.rt_seconds.tolist() == [1, 2, 3]
    assert run.offsets.tolist() == [0, 2, 2, 5]
    assert run.mz.tolist() == [50, 51, 62, 61, 60]
    assert run.intensity.tolist() == [1, 2, 3, 0, 5]
    assert run.mz.dtype == run.intensity.dtype == np.float32
    assert not reading.assumed and not reading.dropped


@pytest.mark.parametrize("format", FORMATS)
def test_scale_factors_apply_once_and_the_intensity_offset_never(path, format):
    attributes = {
        "mass_values": {"scale_factor": np.float32(0.05)},
        "intensity_values": {"scale_factor": 1000.0, "add_offset": 1.0},
        "scan_acquisition_time": {"units": "Minutes"},
    }
    masses = np.int16([1000, 1020, 1240, 1220, 1200])
    reading = read(write(path, format=format, attributes=attributes, mass_values=masses))
    assert reading.run.mz == pytest.approx([50, 51, 62, 61, 60], rel=1e-12)
    assert reading.run.intensity.tolist() == [1000, 2000, 3000, 0, 5000]
    assert reading.run.rt_seconds.tolist() == [60, 120, 180]
    assert "add_offset" in reading.assumed[0]


@pytest.mark.parametrize(
    ("changes", "currents", "dropped"),
    [
        ({"point_count": None}, [3, 0, 8], None),
        ({"scan_index": None}, [3, 0, 8], None),
        ({"point_count": np.int32([1, 0, 3])}, [1, 0, 8], "outside any scan"),
        ({"scan_index": np.int32([0, 0, 2])}, [3, 0, 8], None),
        ({"scan_index": np.int32([0, -1, 2])}, [3, 8], "scan 2"),
        ({"scan_index": np.int32([0, -1, 2]), "point_count": None}, [3, 8], "scan 2"),
        ({"scan_acquisition_time": np.array([1, -9999.0, 3])}, [3, 8], "scan 2"),
        ({"intensity_values": np.float32([1, -9999, 3, 0, 5])}, [1, 0, 8], "no value"),
    ],
)
def test_scans_are_found_however_the_vendor_lists_them(path, changes, currents, dropped):
    reading = read(write(path, **changes))
    assert reading.run.total_ion_current().tolist() == currents
    assert dropped in reading.dropped[0] if dropped else not reading.dropped


def test_stale_counts_yield_to_an_index_that_the_masses_bear_out(path):
    masses = np.float32([60, 61, 50, 51, 52])
    reading = read(write(path, point_count=np.int32([9, 4, 7]), mass_values=masses))
    assert reading.run.total_ion_current().tolist() == [3, 0, 8]
    assert "scan_index was followed" in reading.assumed[0]


def test_a_run_of_empty_scans_is_no_error(path):
    none, zeros = np.float32([]), np.int32([0, 0, 0])
    write(path, mass_values=none, intensity_values=none, scan_index=zeros, point_count=zeros)
    assert read(path).run.total_ion_current().tolist() == [0, 0, 0]


def test_profile_data_and_a_title_in_a_code_page(path):
    title = {"experiment_type": "Continuum Mass Spectrum", "experiment_title": b"5 \xb5g"}
    reading = read(write(path, title=title, mass_values=np.float32([50, 51, 60.2, 60.1, 60])))
    assert "centroided" in reading.assumed[0]
    assert reading.run.total_ion_current().tolist() == [3, 0, 8]
    assert reading.run.attributes["experiment_title"] == "5 µg"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mass_values": None}, "no mass_values"),
        ({"scan_index": None, "point_count": None}, "neither"),
        ({"point_count": np.int32([2, 0, 4])}, "scan 3 reaches past"),
        ({"point_count": np.int32([3, 0, 3])}, "scan 1 overlaps"),
        ({"scan_acquisition_time": np.array([1.0, 3, 2])}, "scan 3 is earlier"),
        ({"mass_values": np.float32([50, 51, 1e9, 61, 60])}, "scan 3 has an m/z outside"),
        ({"intensity_values": np.full(5, netCDF4.default_fillvals["f4"], "f4")}, "cut short"),
    ],
)
def test_a_faulty_run_is_refused_with_its_cause(path, changes, cause):
    with pytest.raises(InputError, match=cause):
        read(write(path, **changes))


@pytest.mark.parametrize("unlimited", [True, False])
@pytest.mark.parametrize("format", FORMATS)
def test_a_file_cut_anywhere_is_refused(path, format, unlimited):
    whole = write(path, format=format, unlimited=unlimited).read_bytes()
    if format != "NETCDF4":  # the library may pad a classic file beyond its last intensity
        whole = whole[: whole.index(np.array(5, ">f4").tobytes()) + 4]
    for size in range(len(whole) - 1, 8, -max(1, len(whole) // 100)):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match="truncated"):
            read(path)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@given(data=st.data())
def test_a_damaged_file_gives_a_run_or_a_message(tmp_path_factory, data):
    path = write(tmp_path_factory.mktemp("damaged") / "run.cdf")
    content = bytearray(path.read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    path.write_bytes(content)
    try:
        assert len(read(path).run) <= 3
    except InputError as error:
        assert error.path == path


def test_real_runs_agree_with_an_independent_reading(shared):
    expected = json.loads((shared / "data/expected.json").read_text())
    runs = {name: facts for name, facts in expected.items() if name.lower().endswith(".cdf")}
    assert runs
    for name, facts in runs.items():
        if "refused" in facts:
            with pytest.raises(InputError, match="ZIP" if "ZIP" in facts["refused"] else "no mass"):
                read(shared / "data" / name)
            continue
        run = read(shared / "data" / name).run
        found = {
            "scans": len(run),
            "first_rt_seconds": run.rt_seconds[0],
            "last_rt_seconds": run.rt_seconds[-1],
            "total_intensity": run.total_ion_current().sum(),
        }
        assert found == pytest.approx(facts, rel=2e-5, abs=0.01), name

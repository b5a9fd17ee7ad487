"""What holds for every text format: written, read, cut short, and claimed by one importer."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.text_files import ions, read_as, registry

from peakloom import Importer, InputError, Kind, Source

SPECTRA = st.dictionaries(st.integers(1, 999), st.integers(1, 10**6), min_size=1, max_size=5)
PEAKS = st.dictionaries(st.integers(1, 140), SPECTRA, min_size=2, max_size=4).map(
    lambda peaks: sorted(peaks.items())
)
SAVED = st.tuples(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)


def listed(spectrum, pattern):
    return "".join(pattern.format(*ion) for ion in spectrum.items())


def records(template, pattern, header=""):
    return lambda peaks: (
        header
        + "".join(
            template.format(
                t=t, s=60 * t, n=len(found), ions=listed(found, pattern), ri=100 * at + 500
            )
            for at, (t, found) in enumerate(peaks)
        )
    )


WRITERS = {
    "msp": records("Name: é\nSynon: RT:{s}sec\nNum Peaks: {n}\n{ions}\n\n", "{} {}; "),
    "msl": records("NAME:é\nRT:{t}\nNUM PEAKS: {n}\n{ions}\n\n", "({} {}) "),
    "mgf": records("BEGIN IONS\nTITLE=é\nRTINMINUTES={t}\n{ions}END IONS\n", "{} {}\n"),
    "elu": records("NAME: |SC{s}|RT{t}|AM999|OR1\nNUM PEAKS: {n}\n{ions}\n\n", "({},{} )"),
    "massbank": records(
        "ACCESSION: X\nCH$NAME: é\nAC$CHROMATOGRAPHY: RETENTION_TIME {t} min\n"
        "PK$NUM_PEAK: {n}\nPK$PEAK: m/z int. rel.int.\n{ions}//\n",
        "  {} {} 1\n",
    ),
    "peaks": records("é;{s},0;{ions}\n", "{}:{} ", "sample;rt_seconds;spectrum\n"),
    "chromatof": records('é,"{s} , 1.5",{ions}\n', "{}:{} ", "Name,R.T. (s),Spectra\n"),
    "gcaligner": records("{t}\t{n}\t{t}\t1\n", "", "é\tb\nRT\tArea\n"),
    "cal": records("{t} {ri} 100 999 Cé\n", ""),
    "ladder": records("{t},{ri}\n", "", "RT (min),RI\n"),
}


def content(reading):
    """Each record's minutes and, if the format has them, its ions."""
    if reading.ladder:
        return [(marker.rt_seconds / 60, None) for marker in reading.ladder.markers]
    found = reading.library.entries if reading.library else reading.peaks[0]
    return [(item.rt_seconds / 60, item.spectrum and ions(item.spectrum)) for item in found]


@pytest.mark.parametrize("importer", WRITERS)
@settings(max_examples=20)
@given(PEAKS, SAVED)
def test_what_is_written_is_read(importer, peaks, saved):
    text = WRITERS[importer](peaks).replace("\n", saved[1]).encode(saved[0])
    has_spectra = importer not in ("gcaligner", "cal", "ladder")
    expected = [(minutes, found if has_spectra else None) for minutes, found in peaks]
    assert content(read_as(importer, text)) == expected


@pytest.mark.parametrize("importer", WRITERS)
@given(PEAKS, st.floats(0, 1))
def test_a_cut_file_is_refused_or_read_up_to_the_cut(importer, peaks, share):
    text = WRITERS[importer](peaks)
    whole = content(read_as(importer, text, forced=True))
    try:
        reading = read_as(importer, text[: round(share * len(text))], forced=True)
    except InputError as error:
        assert "failed" not in error.cause  # the host's word for an error that no reader explained
        return
    found = content(reading)
    assert found[:-1] == whole[: max(len(found) - 1, 0)]
    if found and importer in ("msp", "msl", "mgf", "elu", "massbank"):  # these count their ions
        assert found[-1][1].keys() == whole[len(found) - 1][1].keys()


def test_no_format_claims_anothers_real_files(shared):
    owners = {
        "text/cal/*/*": "cal",
        "text/elu/*/*": "elu",
        "text/gmd/*/*.MSL": "msl",
        "text/gmd/*/*.MSP": "msp",
        "text/leco-peaktable/*/*": "chromatof",
        "text/massbank/*": "massbank",
        "text/mgf/*/*": "mgf",
        "text/msl/*/*": "msl",
        "text/msp/*/*": "msp",
        "libraries/*.msp": "msp",
        "libraries/*.txt.gz": "massbank",
        "alignment/*/peaks.tsv": "peaks",
        "alignment/*/gcaligner_input.txt": "gcaligner",
        "studies/*/samples.csv": "sheet",
        "studies/kinetics/runs/*00.D/tic_front.csv": None,
        "text/jcamp/*/*": None,
        "runs/*.*": None,
    }
    importers = [
        plugin for plugin in registry().all(Importer) if plugin.name in [*WRITERS, "sheet"]
    ]
    for pattern, owner in owners.items():
        files = sorted((shared / "data").glob(pattern))
        assert files, pattern
        for file in files:
            for wanted in (None, Kind.PEAKS):
                source = Source(file, wanted=wanted)
                claims = {plugin.name for plugin in importers if plugin.recognise(source)}
                if owner == "peaks":
                    claims.discard("sheet")  # its sample column can be read so, if asked for
                assert claims == {owner} - {None}, file


def test_an_msp_files_fields_do_not_pass_for_another_format():
    text = "Name: a\nACCESSION: X\nRECORD_TITLE: a\nRT:\t5\nNum Peaks: 1\n41\t5\n"
    assert read_as("msp", text, Kind.PEAKS).peaks[0][0].rt_seconds == 300


@pytest.mark.parametrize(
    ("wanted", "heading"),
    [(Kind.PEAKS, "rt_seconds"), (Kind.LADDER, "RT"), (Kind.SAMPLES, "sample")],
)
def test_a_table_with_unknown_headings_is_told_which_it_needs(wanted, heading):
    with pytest.raises(InputError, match=f"'{heading}'"):
        read_as("any", "when,what\n1,a\n", wanted, name="table.tsv")

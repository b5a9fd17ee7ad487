import gzip

import pytest

from peakloom import InputError, Source

TEXT = "sample,group\nCafé 1,5 µg ± 1\n"


def source_of(tmp_path, content):
    path = tmp_path / "données 1.txt"
    path.write_bytes(content)
    return Source(path)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_way_of_saving_gives_the_same_text(tmp_path, encoding, newline):
    source = source_of(tmp_path, TEXT.replace("\n", newline).encode(encoding))
    assumed = []
    assert source.text(assumed) == TEXT
    assert source.head_text.startswith("sample,group\nCaf")
    assert len(assumed) == (encoding == "cp1252")


def test_a_file_may_mix_utf8_with_a_code_page(tmp_path):
    assert source_of(tmp_path, "é ".encode() + b"\xb5g").text() == "é µg"


def test_another_script_is_recognised_and_the_guess_is_stated(tmp_path):
    text = "sample,group\na,контрольная группа\nb,обработанные растения\n"
    assumed = []
    assert source_of(tmp_path, text.encode("cp1251")).text(assumed) == text
    assert "line 2" in assumed[0] and "cp1251" in assumed[0]


def test_gzip_is_looked_through(tmp_path):
    assert source_of(tmp_path, gzip.compress(TEXT.encode())).text() == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04rest", "ZIP archive"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
        (gzip.compress(TEXT.encode())[:-9], "cut off"),
    ],
    ids=["empty", "zip", "utf-16", "gzip"],
)
def test_what_is_not_text_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        source_of(tmp_path, content).text()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_applies_after_decompression(tmp_path, monkeypatch, pack):
    monkeypatch.setattr("peakloom.source.MAX_BYTES", 1000)
    with pytest.raises(InputError, match="more than the limit"):
        source_of(tmp_path, pack(b"x" * 1001)).content()


def test_padding_and_the_marks_of_joined_files_are_dropped(tmp_path):
    assert source_of(tmp_path, b"one\0\0\n\x1a\n\xef\xbb\xbftwo\n").text() == "one\n\ntwo\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_stream_ends_at_its_own_limit(tmp_path, monkeypatch, pack):
    monkeypatch.setattr("peakloom.source.MAX_STREAMED_BYTES", 1000)
    source = source_of(tmp_path, pack(b"x" * 1001))
    with pytest.raises(InputError, match="more than the limit"), source.open() as stream:
        stream.read()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_an_endless_line_is_refused_but_a_long_file_is_not(tmp_path, monkeypatch, pack):
    monkeypatch.setattr("peakloom.source.MAX_LINE_BYTES", 100)
    monkeypatch.setattr("peakloom.source.BLOCK_BYTES", 16)
    assert len(source_of(tmp_path, pack(b"line\r" * 100)).text()) == 500
    with pytest.raises(InputError, match="byte 5: a line is longer"):
        source_of(tmp_path, pack(b"line\n" + b"x" * 200 + b"\n")).text()


def test_a_binary_file_has_no_head_text_but_a_stray_control_character_is_harmless(tmp_path):
    assert source_of(tmp_path, bytes(range(256)) * 9).head_text == ""
    assert source_of(tmp_path, b"Name: a\x01b\n").head_text == "Name: a\x01b\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("blank", ["\n", " \r\n", ";;\r"])
def test_empty_lines_are_cut_off_the_end_and_limited_before_it(
    tmp_path, monkeypatch, blank, encoding
):
    monkeypatch.setattr("peakloom.source.MAX_BLANK_LINES", 1000)
    monkeypatch.setattr("peakloom.source.BLOCK_BYTES", 64)
    path = tmp_path / "table.csv"
    path.write_bytes(("a;b\n" + blank * 5000).encode(encoding))
    text = Source(path).text()
    assert text.startswith("a;b\n") and text.count("\n") < 140
    path.write_bytes(("a;b\n" + blank * 5000 + "c;d\n").encode(encoding))
    with pytest.raises(InputError, match="limit of 1,000 empty lines"):
        Source(path).text()

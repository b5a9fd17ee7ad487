from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.text_files import ions

from peakloom_plugins.importers.msp.ions import counted_spectrum
from peakloom_plugins.importers.msp.ions_compiled import scanned_spectrum

NUMBERS = st.from_regex(r"[0-9]{1,4}(\.[0-9]{0,14})?", fullmatch=True)
ODD = st.sampled_from(["1e3", "-1", ".5", "1.2.3", "x", "1,5", "9" * 20, "999999", "é"])
GAPS = st.sampled_from([" ", "\n", "; ", ":", ") (", "\t"])


@settings(max_examples=300)
@given(st.lists(st.tuples(st.one_of(NUMBERS, NUMBERS, ODD), GAPS), max_size=6), st.booleans())
@example([("57.1", " "), ("0.3", "\n"), ("41", " "), ("99.99", "")], False)
def test_the_compiled_reader_agrees_with_the_plain_one_to_the_last_bit(words, miscounted):
    text, count = "".join(map("".join, words)), len(words) // 2 + miscounted
    plain, compiled = counted_spectrum(text, count), scanned_spectrum(text, count)
    assert (plain is None) == (compiled is None)
    assert plain is None or ions(plain) == ions(compiled)

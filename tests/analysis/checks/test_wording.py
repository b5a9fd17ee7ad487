from peakloom import Finding
from peakloom.analysis.checks.wording import condensed


def test_fifty_samples_take_a_few_lines():
    same = [Finding(sample=f"s{n}", check="gap", message="Lost.") for n in range(50)]
    own = [Finding(sample=f"s{n}", check="saturated", message=f"Row {n}.") for n in range(50)]
    assert list(
        condensed([*same, *own, Finding(sample=None, check="labelled", message="So.")])
    ) == [
        "[gap] s0, s1, s2, s3, s4 and 45 more: Lost.",
        *(f"[saturated] s{n}: Row {n}." for n in range(3)),
        "[saturated] Likewise for s3, s4, s5, s6, s7 and 42 more.",
        "[labelled] Whole study: So.",
    ]

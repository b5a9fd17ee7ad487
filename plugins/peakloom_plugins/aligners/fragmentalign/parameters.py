"""The parameters A to L of FragmentAlign's matching score (section 3-7-1 of its manual)."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import MAX_MZ, setting


@dataclass(frozen=True)
class Matching:
    """The defaults are those of section 4, and for B its example."""

    range: float = setting(
        2.0, minimum=0, help="A: greatest difference of time (s) or index between matching peaks."
    )
    max_ions: int | None = setting(
        20, minimum=1, help="B: compare only this many of the strongest ions, or none for all."
    )
    min_ions: int = setting(5, minimum=1, help="C: a peak with fewer ions is rejected.")
    pearson_weight: float = setting(0.0, minimum=0, help="D: weight of Pearson's correlation.")
    cosine_weight: float = setting(1.0, minimum=0, help="E: weight of the cosine.")
    spearman_weight: float = setting(1.0, minimum=0, help="F: weight of Spearman's correlation.")
    min_pearson: float = setting(0.0, minimum=-1, maximum=1, help="G: least Pearson's correlation.")
    min_cosine: float = setting(0.5, minimum=0, maximum=1, help="H: least cosine.")
    min_spearman: float = setting(
        0.0, minimum=-1, maximum=1, help="I: least Spearman's correlation."
    )
    min_common_ratio: float = setting(
        0.2, minimum=0, maximum=1, help="J: least share of all ions that both peaks have."
    )
    min_mz: int = setting(0, minimum=0, help="K: lowest nominal mass to compare.")
    max_mz: int = setting(int(MAX_MZ), minimum=0, help="K: highest nominal mass to compare.")
    ignore_mz: tuple[int, ...] = setting(
        (), minimum=0, help="L: nominal masses to leave out, such as 73,147."
    )

    def __post_init__(self) -> None:
        if self.pearson_weight + self.cosine_weight + self.spearman_weight <= 0:
            raise ValueError("pearson_weight, cosine_weight and spearman_weight cannot all be 0")
        if self.min_mz > self.max_mz:
            raise ValueError("min_mz is above max_mz")

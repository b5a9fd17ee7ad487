"""The settings of retention indices, of the library search and of the statistics."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom.model import setting


@dataclass(frozen=True)
class IndexSettings:
    scale: str = setting(
        "auto",
        choices=("auto", "van-den-dool", "kovats", "fiehn"),
        help="Linear, logarithmic (isothermal) or Fiehn's. auto is Fiehn's for FAMEs, else linear.",
    )
    first_carbon: int | None = setting(
        None, minimum=1, maximum=60, help="Carbon number of a ladder run's first marker."
    )
    carbon_step: int = setting(
        1, minimum=1, maximum=4, help="Carbons between markers, where the spectra do not show it."
    )
    dead_time_seconds: float = setting(
        0.0, unit="s", minimum=0, help="Time of an unretained compound, for Kovats's scale."
    )
    spiked: str = setting(
        "none", choices=("none", "alkanes", "fames"), help="Markers that every sample contains."
    )
    align: bool = setting(False, help="Correct times by the ladders before aligning.")


@dataclass(frozen=True)
class SearchSettings:
    score: str = setting(
        "nist",
        choices=("nist", "nist-reverse", "cosine", "fragmentalign"),
        help="How spectra are compared.",
    )
    min_score: float = setting(
        0.65, minimum=0, maximum=1, help="Least score, retention included, that names a feature."
    )
    use_retention: bool = setting(True, help="Count retention, listed or learned.")
    ri_deviation: float | None = setting(
        None, minimum=0.1, help="Usual error of an index, in index units. By default it is learned."
    )
    hits: int = setting(5, minimum=1, maximum=100, help="How many hits a feature keeps.")
    min_mz: int = setting(0, minimum=0, help="Lowest nominal mass to compare.")
    max_mz: int | None = setting(None, minimum=1, help="Highest nominal mass to compare.")
    ignore_mz: tuple[int, ...] = setting(
        (), minimum=0, help="Nominal masses to leave out, such as 73,147."
    )
    max_ions: int = setting(20, minimum=1, help="fragmentalign: the strongest ions to compare.")
    min_ions: int = setting(5, minimum=1, help="fragmentalign: fewer ions match nothing.")
    weights: tuple[float, ...] = setting(
        (0.0, 1.0, 1.0), minimum=0, help="fragmentalign: weights of Pearson, cosine and Spearman."
    )
    cutoffs: tuple[float, ...] = setting(
        (0.0, 0.5, 0.0, 0.2),
        minimum=-1,
        maximum=1,
        help="fragmentalign: least Pearson, cosine, Spearman and share of common ions.",
    )
    min_probability: float = setting(
        0.2, minimum=0, maximum=1, help="Least probability that names a feature."
    )
    ionisation: str = setting(
        "ei", choices=("ei", "ci", "any"), help="Entries that state another one are skipped."
    )

    def __post_init__(self) -> None:
        if len(self.weights) != 3 or not any(self.weights):
            raise ValueError("weights needs three numbers, which are not all 0")
        if len(self.cutoffs) != 4:
            raise ValueError("cutoffs needs four numbers")
        if self.max_mz is not None and self.min_mz > self.max_mz:
            raise ValueError("min_mz is above max_mz")


@dataclass(frozen=True)
class StatisticsSettings:
    subtract_blanks: bool = setting(False, help="Subtract each feature's mean area in the blanks.")
    correct_drift: bool = setting(False, help="Level each feature by the QC samples, by batch.")
    normalise: tuple[str, ...] = setting(
        (),
        choices=("none", "internal-standard", "amount", "total", "pqn"),
        help="Normalisations, in the order given.",
    )
    internal_standard: str | None = setting(None, help="The feature's name or number.")
    standard_value: float | None = setting(
        None, minimum=1e-9, help="What the internal standard becomes. By default, its median area."
    )
    blank_ratio: float = setting(
        3.0, minimum=0, help="A feature less than this many times its blank area is flagged."
    )
    control: str | None = setting(
        None, help="The group that others are compared with. By default, the first by name."
    )
    hide: tuple[str, ...] = setting(
        (), choices=("none", "bleed", "blank", "rare"), help="The kinds of features to hide."
    )
    rare_share: float = setting(
        0.5,
        minimum=0,
        maximum=1,
        help="A feature is rare if no group has a peak of it in this share of its samples.",
    )
    hide_everywhere: bool = setting(
        True,
        help="Statistics and exports leave hidden features out, as well as the window's table.",
    )

"""Written by `python tests/benchmarks/fit_names.py --write`.

Each term adds so much to the log odds of a candidate, of an isomer of it that the search
did not find, and of such a homologue, all against an unrelated compound.
"""

FROM_SPECTRA = {
    "weighted": (0.000, 0.000, -1.351),
    "local": (0.000, 0.557, -0.199),
    "roots": (0.000, 0.168, 1.530),
    "purity": (0.651, 0.299, 0.479),
    "completeness": (1.745, 0.327, 0.771),
    "ratios": (0.742, 1.034, 1.114),
    "shared_ions": (0.756, 0.981, 1.362),
    "unseen": (-3.346, -3.947, -3.924),
    "molecular_ion": (0.262, 0.409, -0.279),
    "isotope_gap": (0.000, -0.360, -0.558),
    "too_heavy": (-0.514, -0.671, 0.004),
    "margin": (0.536, 0.000, 2.566),
    "formula_margin": (1.564, 0.736, -3.766),
    "shortfall": (1.205, 0.660, 0.410),
    "replicates": (0.963, 0.910, 0.457),
    "ions": (-0.061, -0.634, -0.891),
    "depth": (0.354, 0.401, 0.069),
    "constant": (-11.602, -7.650, -7.524),
}

FROM_MATCH_FACTORS = {
    "ratios": (2.653, 2.427, 3.008),
    "margin": (0.482, 0.000, 4.237),
    "formula_margin": (2.758, 1.689, -8.690),
    "constant": (-4.390, -4.052, -4.894),
}

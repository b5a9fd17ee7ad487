"""How large a run may be. `Source` limits the file itself, and `Run` the m/z range."""

# A 500 MB netCDF file has 60 million points. Compressed arrays can declare any size at no cost.
MAX_POINTS = 500_000_000
# A time-of-flight profile scan has under a million points.
MAX_SCAN_POINTS = 10_000_000


def check_run_size(points: int) -> None:
    if points > MAX_POINTS:
        raise ValueError(f"the file has more than the limit of {MAX_POINTS:,} points")


def check_scan_size(points: float) -> None:
    if points > MAX_SCAN_POINTS:
        raise ValueError(f"it has more than the limit of {MAX_SCAN_POINTS:,} points in one scan")

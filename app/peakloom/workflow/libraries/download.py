"""Fetching one file, with progress, cancelling and a limit on its size."""

from __future__ import annotations

import http.client
import urllib.error
import urllib.request
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.model import Cancelled, PeakloomError

STAGE = "Downloading"
PIECE_BYTES = 2**18
SILENCE_SECONDS = 30  # also the longest that cancelling waits for a silent server
UNSTATED_SHARE = 0.95  # of the bar, which an unknown size must not fill


class DownloadError(PeakloomError):
    pass


def download(url: str, target: Path, most_bytes: int, usual_bytes: int, monitor: Monitor) -> None:
    """`usual_bytes` scales the progress where the server states no size."""
    too_large = DownloadError(f"{url}: it is larger than the limit of {most_bytes >> 20:,} MB.")
    try:
        with (
            urllib.request.urlopen(url, timeout=SILENCE_SECONDS) as reply,
            target.open("wb") as file,
        ):
            size, done = reply.length, 0
            if (size or 0) > most_bytes:
                raise too_large
            while piece := reply.read1(PIECE_BYTES):
                if monitor.cancelled():
                    raise Cancelled
                if (done := done + len(piece)) > most_bytes:
                    raise too_large
                try:
                    file.write(piece)
                except OSError as error:
                    raise PeakloomError(f"{target}: cannot be written: {error.strerror}") from error
                monitor.progress(STAGE, done, size or max(usual_bytes, done / UNSTATED_SHARE))
            if size and done < size:
                raise DownloadError(f"{url}: the download broke off at {done:,} of {size:,} bytes.")
    except urllib.error.HTTPError as error:
        error.close()
        raise DownloadError(f"{url}: the server answered {error.code} {error.reason}.") from error
    except (OSError, http.client.HTTPException, ValueError) as error:
        if monitor.cancelled():
            raise Cancelled from error
        cause = getattr(error, "reason", error)
        raise DownloadError(
            f"{url}: cannot be fetched ({cause}). This computer may be offline, or need a proxy."
        ) from error
    monitor.progress(STAGE, 1, 1)

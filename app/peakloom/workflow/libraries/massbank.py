"""Getting MassBank's free library."""

from __future__ import annotations

import tempfile
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import Registry
from peakloom.model import InputError, Kind, PeakloomError, UsageError
from peakloom.workflow.intake.inputs import origin_of
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.libraries.collection import OwnLibrary, keep
from peakloom.workflow.libraries.download import DownloadError, download
from peakloom.workflow.libraries.sources import LibraryFile

NAME = "massbank"
RELEASE = "2025.05.1"
ADDRESS = f"https://github.com/MassBank/MassBank-data/archive/refs/tags/{RELEASE}.zip"
USUAL_BYTES = 300 * 2**20  # a guess, for the progress bar alone
MOST_BYTES = 2 * 2**30
LICENCES = (
    "Each MassBank record has its own authors and licence. Most of the EI records are under "
    "CC BY-NC-SA, which forbids commercial use and asks for credit; others are under other "
    "Creative Commons licences. Peakloom keeps each record's credit and licence, and shows them "
    "with its hits. Whether your use is allowed is for you to judge."
)


def get_massbank(url: str, monitor: Monitor) -> OwnLibrary:
    """Its EI records take the place of an earlier download, once they are all read."""
    if not url.lower().startswith(("https://", "http://")):
        raise UsageError(f"{url} is no web address. `peakloom library add` takes a file.")
    registry = Registry.installed()
    reader = Reader(registry, Settings(registry, [{f"{NAME}.skip_damaged": True}]))
    with tempfile.TemporaryDirectory(prefix="peakloom-") as folder:
        archive = Path(folder) / f"{NAME}.zip"
        try:
            download(url, archive, MOST_BYTES, USUAL_BYTES, monitor)
            file = reader.recognise(archive, Kind.LIBRARY, NAME)
            return keep(LibraryFile(archive, origin_of(file).key, file), NAME, url, monitor)
        except DownloadError as error:
            remedy = "A zip fetched by hand works too: add it as a library."
            raise PeakloomError(f"{error} {remedy}") from error
        except InputError as error:
            if error.path != archive:
                raise
            raise PeakloomError(f"{url}: this is not MassBank's release: {error.cause}") from error

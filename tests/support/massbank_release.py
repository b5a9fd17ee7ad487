"""A made-up MassBank release, and a server of it on loopback."""

import io
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from support.listed_study import COMPOUNDS


def record(number, compound, instrument="GC-EI-TOF", stage="MS"):
    ions = "".join(f"  {mz} {x:.4f} {round(999 * x)}\n" for mz, x in compound.ions.items())
    return (
        f"ACCESSION: MSBNK-Lab-{number}\nRECORD_TITLE: {compound.name}; {instrument}\n"
        f"AUTHORS: Müller A\nLICENSE: CC BY-NC-SA\nCH$NAME: {compound.name}\n"
        f"AC$INSTRUMENT_TYPE: {instrument}\nAC$MASS_SPECTROMETRY: MS_TYPE {stage}\n"
        f"PK$NUM_PEAK: {len(compound.ions)}\nPK$PEAK: m/z int. rel.int.\n{ions}//\n"
    )


def release(*more):
    """The listed study's compounds, two records of other kinds, and `more`."""
    others = (
        record(98, COMPOUNDS[0], "LC-ESI-QQ", "MS2"),
        record(99, COMPOUNDS[1], "GC-EI-QQ", "MS2"),
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("MassBank-data-1/README.md", "ACCESSION: none")
        for n, text in enumerate(
            [*(record(*pair) for pair in enumerate(COMPOUNDS)), *others, *more]
        ):
            archive.writestr(f"MassBank-data-1/Lab/MSBNK-Lab-{n:03}.txt", text)
    return content.getvalue()


@contextmanager
def served(content, *, status=200, length=None):
    """Its address, and the list of the paths that were asked for. A `length` of 0 states none."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(status)
            if length != 0:
                self.send_header("Content-Length", str(length or len(content)))
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/release.zip", asked
        finally:
            server.shutdown()
            thread.join()

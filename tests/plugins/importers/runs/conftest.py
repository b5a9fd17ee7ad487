import pytest

from peakloom import Context, Source
from peakloom_plugins.importers.runs import register_importers


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes, whole or in pieces, with the named importer and settings."""
    importers = {importer.name: importer for importer in register_importers()}
    path = tmp_path_factory.mktemp("runs") / "été 1.dat"

    def read(name, content, wanted=None, **settings):
        content = content.encode() if isinstance(content, str) else content
        path.write_bytes(content if isinstance(content, bytes) else b"".join(content))
        importer = importers[name]
        return importer.read(Source(path, wanted=wanted), importer.settings(**settings), Context())

    return read

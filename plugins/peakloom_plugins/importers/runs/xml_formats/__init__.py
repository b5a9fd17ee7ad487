"""The readers of mzML and mzXML."""

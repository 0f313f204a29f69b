"""Waveform files. A format's module has `scan` and `read`; `reader.py` chooses among them."""

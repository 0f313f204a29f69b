"""Readers of waveforms, stations, instruments and catalogues."""

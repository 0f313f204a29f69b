"""One reader a waveform format, and the index of an archive."""

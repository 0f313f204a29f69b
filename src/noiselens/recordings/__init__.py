"""Archives of waveforms, the stations and instruments that recorded them, and their download."""

"""The files of spectra, depths and the volume."""

"""From recordings to spectra, and the files of stacks."""

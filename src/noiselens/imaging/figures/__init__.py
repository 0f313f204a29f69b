"""The report on the image and its focus."""

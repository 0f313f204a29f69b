"""Picks, and the files of the model and its appraisal."""

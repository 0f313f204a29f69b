"""The report on the model, its fit and its resolution."""

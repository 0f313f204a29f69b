"""Correlations that were stacked elsewhere. Each reader returns an `offer.Offer`."""

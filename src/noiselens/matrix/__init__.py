"""Matrix imaging: propagators, redatuming, aberration correction and its validation."""

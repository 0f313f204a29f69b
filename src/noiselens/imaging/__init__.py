"""From correlations to image.nc: redatuming, corrections and their validation (Touma et al. 2021, 2023)."""

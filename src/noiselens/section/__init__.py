"""From the correlations along a line to a migrated reflection section (Nishitsuji et al. 2016)."""

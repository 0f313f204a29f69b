"""Which earthquakes to read, and each station's windows of them."""

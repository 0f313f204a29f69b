"""Small numerical tools that several stages use."""

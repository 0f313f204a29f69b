"""What all stages share: geometry, numerics, files, drawing, messages, and what a key and a job are."""

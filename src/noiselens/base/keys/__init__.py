"""Config keys: `declare` is how a stage writes them down, and `read` checks what a user gave."""

"""One reader for each tool's stacks."""

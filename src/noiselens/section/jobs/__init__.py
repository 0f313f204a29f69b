"""The job that makes a line's section."""

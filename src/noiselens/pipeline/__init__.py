"""The whole run: its config, its stages, its size, its lock, and how a job starts."""

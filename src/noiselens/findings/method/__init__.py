"""Which echoes an image holds, and how sure each is."""

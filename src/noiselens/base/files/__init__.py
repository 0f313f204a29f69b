"""Text, tables and NetCDF files, read as people save them and written atomically."""

"""Shot records: SEG-Y, SU and SEG-2, and the tables of their geometry."""

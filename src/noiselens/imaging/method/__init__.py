"""Matrix imaging, as functions of arrays."""

"""Only the name that users' copies of the workstation profile import."""

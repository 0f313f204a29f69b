"""One module a command of `noiselens`."""

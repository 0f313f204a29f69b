"""One module a correction. `chains` names them, and `safety` has the checks of `auto`."""

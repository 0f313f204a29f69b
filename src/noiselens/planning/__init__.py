"""What the Snakefile needs before any job runs: the jobs' calls, their sizes, and checks of the request."""

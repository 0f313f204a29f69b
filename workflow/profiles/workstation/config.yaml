# The default of `noiselens run`: this machine, with all its cores and most of its memory.
__use_yte__: true
__definitions__:
  - from noiselens.pipeline.machine import memory_mb
cores: all
rerun-incomplete: true
scheduler: greedy  # the default solver costs a process at every scheduling round
latency-wait: 3
resources:
  mem_mb: ?int(0.9 * memory_mb())  # a job that asks for more runs alone
  connections: 2  # downloads at a time, as data centres ask

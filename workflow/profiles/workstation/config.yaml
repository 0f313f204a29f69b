# The default of `noiselens run`: this machine, on all its cores.
cores: all
rerun-incomplete: true
scheduler: greedy  # the default solver costs a process at every scheduling round
latency-wait: 3
resources:
  connections: 2  # downloads at a time, as data centres ask

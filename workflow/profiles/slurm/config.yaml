# `noiselens run CONFIG --profile slurm`. docs/running.md says how to adapt it.
executor: slurm
jobs: 100  # Slurm jobs queued or running at a time
cores: 4  # the most that one Slurm job asks for; what does not fit in a group runs in turn
local-cores: 2  # on the login node, which only downloads
retries: 2  # each doubles the memory and the runtime
keep-going: true
rerun-incomplete: true
scheduler: greedy
latency-wait: 60
resources:
  connections: 2  # downloads at a time, as data centres ask

# default-resources:
#   slurm_account: my_project
#   slurm_partition: short

# A day or a depth often takes less time than Slurm needs to start it, so several share a job.
groups:
  correlate_day: days
  trace_model: depths
  redatum: depths
  correct: depths
  gather_image: results
  find: results
  write_report: results
group-components:
  days: 8
  depths: 4

# How the Snakemake workflow catalog shows this workflow's use.
usage:
  mandatory-flags:
    desc: Install the package first, with `pip install ".[all]"` in a clone. `noiselens init FOLDER` writes a config.
    flags: --configfile config.yaml
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true

# All that a run needs but noiselens itself, at the versions of requirements.txt. See docs/running.md.
name: noiselens
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - annotated-types==0.8.0
      - contourpy==1.3.3
      - disba==0.7.0
      - eikonalfm==0.9.9
      - Jinja2==3.1.6
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - netCDF4==1.7.6
      - numba==0.68.1
      - numpy==2.4.6
      - obspy==1.5.2
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pydantic==2.14.4
      - pyevtk==1.7.0
      - Pygments==2.21.0
      - pymseed==1.0.1
      - pyproj==3.7.2
      - PyYAML==6.0.5
      - rasterio==1.4.4
      - requests==2.34.2
      - rich==15.0.0
      - scipy==1.17.1
      - segyio==1.9.14
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - threadpoolctl==3.8.0
      - xarray==2026.9.0
      - zarr==3.1.6

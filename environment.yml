# conda env create -f environment.yml && conda activate recon
name: recon
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - make
  - mpi4py>=4.1
  - mpich
  - pip
  - pip:
      - --editable .[dev]

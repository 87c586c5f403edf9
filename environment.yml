# conda env create -f environment.yml
# No package is listed here: pip reads them from pyproject.toml, and their versions from constraints.txt.
name: inflation-risk
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test,lab]

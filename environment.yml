# For conda and Binder. The versions stand in requirements.txt.
name: ruinlib
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .

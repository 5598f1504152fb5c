# OpenFOAM v2412 and Python for any Linux, without root. docs/installing.md describes its use.
name: hxfoam
channels:
  - conda-forge
  - nodefaults
dependencies:
  - openfoam=2412
  - python=3.11
  - pip
  - m4 # some of OpenFOAM's tutorials, which the tests run, make their meshes with it

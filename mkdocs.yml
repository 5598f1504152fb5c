# The manual as a site: `mkdocs serve` shows it, and `mkdocs build` writes it to site/.
site_name: hxfoam
use_directory_urls: false  # so that the built pages also open from disk
strict: true

theme:
  name: mkdocs
  highlightjs: false  # it would be loaded from the internet

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Gallery: index.md
  - Start:
      - Installing: installing.md
      - Tutorial: tutorial.md
      - Python: python.md
  - Cores:
      - Case file: case-file.md
      - Tables: tables.md
      - Geometry: geometry.md
      - Condensers: condensers.md
      - Coolant maldistribution: coolant-flow.md
      - Rig data: reduce.md
  - Studies:
      - Installed cores: installed.md
      - Coolant circuits: circuits.md
      - Your own case: own-cases.md
      - Operating points: parameters.md
      - Saved air: saved-air.md
      - Fans in your own case: fans.md
      - Targets and control: control.md
      - Many cores: many-cores.md
      - Placing a core: placing.md
      - Putting cores into your mesh: meshing.md
      - Checking before you solve: check.md
      - Your own meshes: own-meshes.md
      - Bent cores and other shapes: shapes.md
      - Views and ParaView: views.md
      - Sweeps: sweeps.md
      - Drive cycles: cycles.md
      - Comparing runs and sweeps: diff.md
      - Export: export.md
  - Reference:
      - Commands: commands.md
      - The report: report.md
      - Functions and results: reference.md
      - Output format: output-format.md
  - Background:
      - Methods: methods.md
      - Validation: validation.md
      - Performance: performance.md
      - Limits: limits.md
      - Architecture: architecture.md

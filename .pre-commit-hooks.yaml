- id: levysym
  name: levysym
  description: Check the derivations in manuscripts.
  entry: levysym check --no-python
  language: python
  files: (?i)\.(tex|ltx|rnw|md|rmd|qmd|ipynb)$
  require_serial: true

site_name: sbml-nondim
site_description: Nondimensionalise SBML models
theme:
  name: readthedocs
  highlightjs: false
hooks:
  - docs/scripts/typeset.py
extra_css:
  - scripts/math.css
exclude_docs: |
  scripts/*
  !scripts/math.css
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Guides:
      - tutorial.md
      - gallery.md
      - book-form.md
      - equations.md
      - small-parameters.md
      - smaller-models.md
      - your-question.md
      - pools.md
      - scanning.md
      - fitting.md
      - batch.md
  - Reference:
      - methods.md
      - choices.md
      - glossary.md
      - command.md
      - api.md
      - input.md
      - coverage.md
      - annotation.md
      - performance.md
  - code.md

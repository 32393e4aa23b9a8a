format: jb-book
root: book/intro
parts:
  - caption: BEAM
    chapters:
      - file: book/beam/data
      - file: book/beam/cointegration
      - file: book/beam/inversion
      - file: book/beam/identification
      - file: book/beam/shocks
  - caption: Reference
    chapters:
      - file: book/scorecard
      - file: book/references

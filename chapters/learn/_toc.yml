format: jb-book
root: index
chapters:
  - file: target
  - file: reich
  - file: tails
  - file: occupancy
  - file: overtaking
  - file: rvsm
  - file: uncertainty
  - file: audit
  - file: doubts
  - file: encounters
  - file: glossary
  - file: bibliography

packages:
  - packages/*
  - tooling/*
  - examples

# Lets `npm start` and `npm test` set up a fresh clone by themselves.
verifyDepsBeforeRun: install

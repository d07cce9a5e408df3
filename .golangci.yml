version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, unparam, copyloopvar, nilerr]
  exclusions:
    presets: [std-error-handling]

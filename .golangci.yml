version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, unparam, copyloopvar, nilerr]
  exclusions:
    presets: [std-error-handling]
    rules:
      # What is deprecated stays for good, and rests on other such types.
      - path: ^interest/matcher
        text: SA1019

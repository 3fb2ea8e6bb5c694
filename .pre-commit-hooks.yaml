- id: plint
  name: plint
  description: Lint Prolog and Datalog.
  entry: plint check --force-exclude
  language: python
  files: \.(pl|pro|prolog|plt|P|dl|datalog)$
  require_serial: true
- id: plint-format
  name: plint format
  description: Lay Prolog and Datalog out.
  entry: plint format --force-exclude
  language: python
  files: \.(pl|pro|prolog|plt|P|dl|datalog)$
  require_serial: true
- id: plint-test
  name: plint test
  description: Check pinned answers and plunit tests.
  entry: plint test
  language: python
  files: \.(pl|pro|prolog|plt|P|dl|datalog)$
  pass_filenames: false

name: plint
description: Lint Prolog and Datalog, and show the findings as annotations.
branding:
  icon: check-circle
  color: orange

inputs:
  paths:
    description: Files and folders to check, one on each line.
    default: .
  args:
    description: More arguments for `plint check`, with spaces between them.
    default: ""
  sarif-file:
    description: Also write the findings to this file as SARIF, for code scanning.
    default: ""
  python-version:
    description: The Python that runs plint. The job's own is left as it is.
    default: "3.11"

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false
    - name: Install plint
      id: install
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        # Compiling the analysis takes longer than it saves in one run.
        PLINT_INTERPRETED: "1"
      run: |
        "$PYTHON" -I -m venv "$RUNNER_TEMP/plint"
        bin="$RUNNER_TEMP/plint/bin"
        [ -d "$bin" ] || bin="$RUNNER_TEMP/plint/Scripts"
        "$bin/python" -I -m pip install --quiet "$GITHUB_ACTION_PATH"
        echo "plint=$bin/plint" >> "$GITHUB_OUTPUT"
    - name: Run plint
      shell: bash
      # Inputs reach the script as variables, so that none is ever read as a command.
      env:
        PLINT: ${{ steps.install.outputs.plint }}
        PATHS: ${{ inputs.paths }}
        ARGS: ${{ inputs.args }}
        SARIF_FILE: ${{ inputs.sarif-file }}
      run: |
        read -r -d '' -a words <<< "$ARGS" || true
        words+=(--)
        while IFS= read -r path; do
          if [ -n "$path" ]; then words+=("$path"); fi
        done <<< "$PATHS"
        if [ -n "$SARIF_FILE" ]; then
          "$PLINT" check --format sarif --quiet "${words[@]}" > "$SARIF_FILE" || [ $? -eq 1 ]
        fi
        "$PLINT" check --format github "${words[@]}"

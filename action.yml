name: pgraph
description: Finds the work that serverless JavaScript functions lose when the platform freezes them
branding: { icon: git-branch, color: red }

inputs:
  paths:
    description: Files and folders to lint, one on each line
    default: .
  working-directory:
    description: The folder to run in
    default: .
  strict:
    description: Also fail on a warning or a partial handler (true or false)
    default: 'false'
  baseline:
    description: A baseline whose findings are accepted
  changed-since:
    description: Lint only the handlers that the changes since this commit or branch can reach
  shard:
    description: The part of the handlers to lint, as I/N
  args:
    description: Further arguments for `pgraph lint`, such as `--jobs 1`. Quote a value that holds spaces.

outputs:
  json:
    description: The path of the JSON report
    value: ${{ steps.lint.outputs.json }}
  sarif:
    description: The path of the SARIF report
    value: ${{ steps.lint.outputs.sarif }}
  html:
    description: The path of the HTML report
    value: ${{ steps.lint.outputs.html }}

runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        sources() { find Cargo.toml Cargo.lock src instrument docs/rules -type f | sort; }
        hash=$(sources | xargs cat | git hash-object --stdin)
        echo "hash=$hash" >> "$GITHUB_OUTPUT"
        echo "scope=$(git hash-object --stdin <<<"$SCOPE")" >> "$GITHUB_OUTPUT"
      env:
        # Jobs that lint different handlers keep different results.
        SCOPE: ${{ inputs.working-directory }} ${{ inputs.paths }} ${{ inputs.shard }}
    # Restored and saved apart, as the usual single step saves nothing when the gate fails the job.
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/pgraph-install
        key: pgraph-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH" --root "$RUNNER_TEMP/pgraph-install"
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/pgraph-install
        key: ${{ steps.cache.outputs.cache-primary-key }}
    - shell: bash
      run: echo "$RUNNER_TEMP/pgraph-install/bin" >> "$GITHUB_PATH"
    # A saved cache never changes, so each commit saves under a new key and restores the latest.
    - id: results
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/pgraph-cache
        key: results-${{ steps.cache.outputs.cache-primary-key }}-${{ steps.source.outputs.scope }}-${{ github.sha }}
        restore-keys: results-${{ steps.cache.outputs.cache-primary-key }}-${{ steps.source.outputs.scope }}-
    - id: lint
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh"
      env:
        PGRAPH_CACHE_DIR: ${{ runner.temp }}/pgraph-cache
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_CHANGED_SINCE: ${{ inputs.changed-since }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_ARGS: ${{ inputs.args }}
    - if: ${{ !cancelled() && steps.lint.outputs.json && steps.results.outputs.cache-hit != 'true' }}
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/pgraph-cache
        key: ${{ steps.results.outputs.cache-primary-key }}

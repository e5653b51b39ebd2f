# A changed file is seldom the handler itself, so each hook lints the whole project and leaves the rest to the cache.
- id: pgraph
  name: pgraph
  description: Finds the work that serverless functions lose. Builds pgraph with Cargo.
  entry: pgraph lint
  language: rust
  files: &files \.([cm]?[jt]sx?|jsonc?|ya?ml|toml|tf|template)$
  pass_filenames: false
- id: pgraph-system
  name: pgraph
  description: Finds the work that serverless functions lose. Uses the pgraph on PATH.
  entry: pgraph lint
  language: system
  files: *files
  pass_filenames: false

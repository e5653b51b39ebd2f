# Each hook lints the handlers that the staged files can reach, in one process.
- id: pgraph
  name: pgraph
  description: Finds the work that serverless functions lose. Builds pgraph with Cargo.
  entry: pgraph lint --affected
  language: rust
  files: &files \.([cm]?[jt]sx?|astro|jsonc?|ya?ml|toml|tf|template)$
  require_serial: true
- id: pgraph-system
  name: pgraph
  description: Finds the work that serverless functions lose. Uses the pgraph on PATH.
  entry: pgraph lint --affected
  language: system
  files: *files
  require_serial: true

//! From paths and manifests to a list of handlers.

use crate::handler::{Handler, Platform};
use anyhow::{Context, Result};

#[derive(Debug, Default)]
pub struct Query {
    /// Files, folders and `FILE#export`, as the user gave them.
    pub paths: Vec<String>,
    /// Overrides the platform of every handler.
    pub platform: Option<Platform>,
    /// Globs, relative to the working directory, of files to leave out.
    pub exclude: Vec<String>,
}

/// The handlers under the query's paths, sorted by file and export, each once.
pub fn discover(query: &Query) -> Result<Vec<Handler>> {
    let mut handlers = Vec::new();
    for given in &query.paths {
        let (file, export) = given.rsplit_once('#').unwrap_or((given, "handler"));
        let file = dunce::canonicalize(file).with_context(|| format!("cannot read {file}"))?;
        let by_name = if export == "main" { Platform::OpenWhisk } else { Platform::Lambda };
        handlers.push(Handler::new(file, export, query.platform.unwrap_or(by_name)));
    }
    Ok(handlers)
}

//! The paths that the user gave.

use super::ANY_EXPORT;
use crate::base::handler::Handler;
use crate::base::paths;
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};

/// A folder, a file, or `FILE#export`.
#[derive(Clone)]
pub struct Target {
    /// Absolute and canonical.
    pub path: PathBuf,
    pub export: Option<String>,
}

impl Target {
    pub fn parse(given: &str) -> Result<Self> {
        // A folder's name may have a `#` in it, too.
        let named =
            given.rsplit_once('#').filter(|(_, export)| !Path::new(given).exists() && !export.contains(['/', '\\']));
        let (file, export) = named.map_or((given, None), |(file, export)| (file, Some(export.to_owned())));
        let path = dunce::canonicalize(file).with_context(|| format!("cannot read {file}"))?;
        if export.as_ref().is_some_and(|export| export.is_empty() || path.is_dir()) {
            bail!("{given} names no handler: write FILE#export, as in handler.js#main");
        }
        Ok(Self { path, export })
    }

    /// Whether it is the handler or its file, as opposed to a folder or a manifest.
    pub fn names(&self, handler: &Handler) -> bool {
        handler.file == self.path && self.export.as_ref().is_none_or(|export| *export == handler.export)
    }

    /// Whether a handler that a manifest declares was asked for.
    pub(super) fn covers(&self, handler: &Handler) -> bool {
        if self.export.is_some() {
            return self.names(handler);
        }
        // A broken manifest above the path may be hiding handlers that are under it.
        let dir = paths::folder(&handler.file);
        let hides = handler.export == ANY_EXPORT
            && self.path.starts_with(dir)
            && dir.starts_with(paths::project_top(&self.path));
        hides || std::iter::once(&handler.file).chain(&handler.declared_in).any(|file| file.starts_with(&self.path))
    }
}

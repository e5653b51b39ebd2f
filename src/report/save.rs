//! Writes a report or a baseline to a file.

use crate::base::{paths, scratch};
use anyhow::{Context, Result};
use std::fs;
use std::io::Write;
use std::path::Path;

/// Replaces the file in one step, so that a full disk or an interruption leaves the old one whole.
pub fn save(path: &Path, text: &str) -> Result<()> {
    scratch::uninterrupted(|| replace(path, text)).with_context(|| format!("cannot write {}", paths::display(path)))
}

fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let old = fs::symlink_metadata(path).ok();
    // A link, a pipe or a device such as /dev/stdout is written through, not replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, text);
    }
    let path = paths::working_dir().join(path);
    let dir = path.parent().unwrap_or(&path);
    fs::create_dir_all(dir)?;
    let mut new = tempfile::Builder::new().make_in(dir, |name| fs::File::create_new(name))?;
    new.write_all(text.as_bytes())?;
    old.map_or(Ok(()), |old| new.as_file().set_permissions(old.permissions()))?;
    new.persist(&path)?;
    Ok(())
}

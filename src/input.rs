//! The one place that reads users' files.

use crate::paths;
use anyhow::{Context, Result};
use std::path::Path;

/// A source file or manifest as text, without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", paths::display(path)))?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// An event file.
pub fn read_event(path: &Path) -> Result<serde_json::Value> {
    serde_json::from_str(&read_text(path)?).with_context(|| format!("{} is not valid JSON", paths::display(path)))
}

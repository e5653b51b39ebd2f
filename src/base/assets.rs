//! The JavaScript under `instrument/`, embedded in the binary.

use anyhow::{Context, Result};
use std::fs;
use std::path::Path;

#[derive(rust_embed::Embed)]
#[folder = "instrument/"]
struct Instrument;

/// Writes every embedded file whose path starts with one of `prefixes` under `dir`.
pub fn write(dir: &Path, prefixes: &[&str]) -> Result<()> {
    write_if(dir, |name| prefixes.iter().any(|prefix| name.starts_with(prefix)))
}

pub fn write_if(dir: &Path, wanted: impl Fn(&str) -> bool) -> Result<()> {
    for (name, data) in files().filter(|(name, _)| wanted(name)) {
        let path = dir.join(name);
        fs::create_dir_all(path.parent().unwrap_or(dir))
            .and_then(|()| fs::write(&path, data))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// Each embedded file's path below `instrument/`, with its content.
pub fn files() -> impl Iterator<Item = (String, std::borrow::Cow<'static, [u8]>)> {
    files_in("")
}

/// The same for one folder.
pub fn files_in(folder: &str) -> impl Iterator<Item = (String, std::borrow::Cow<'static, [u8]>)> {
    let names = Instrument::iter().filter(move |name| name.starts_with(folder));
    names.filter_map(|name| Some((name.to_string(), Instrument::get(&name)?.data)))
}

/// Changes whenever an embedded file does.
pub fn fingerprint() -> String {
    let mut hasher = blake3::Hasher::new();
    for (name, data) in files() {
        hasher.update(name.as_bytes()).update(&data);
    }
    hasher.finalize().to_string()
}

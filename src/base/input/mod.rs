//! The one place that reads users' files.

pub mod architect;
mod encoding;
pub mod json;
pub mod yaml;

pub use encoding::Encoding;

use crate::base::lines::Lines;
use crate::base::paths;
use anyhow::{Context, Result, anyhow, bail};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

const MIB: u64 = 1 << 20;
const MAX_SOURCE_MIB: u64 = 32;
const MAX_EVENT_MIB: u64 = 16;

/// How deep the lists and maps of an event or manifest may nest.
const MAX_DEPTH: usize = 2000;

/// A text file, and how it was saved.
#[derive(Clone, Debug)]
pub struct Source {
    /// Without a byte-order mark; line ends are as they were.
    pub text: String,
    pub encoding: Encoding,
}

impl Source {
    /// The text that `bytes` hold. `source.encoding.encode(&source.text)` gives the same bytes back.
    pub fn decode(bytes: Vec<u8>) -> Result<Self> {
        encoding::decode(bytes).map(|(text, encoding)| Self { text, encoding })
    }
}

/// A source file or manifest, with what is needed to save it again.
pub fn read_source(path: &Path) -> Result<Source> {
    read_within(path, MAX_SOURCE_MIB, "a source file or manifest")
}

/// A source file or manifest as text, without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    Ok(read_source(path)?.text)
}

/// An event file.
pub fn read_event(path: &Path) -> Result<serde_json::Value> {
    json::parse_source(path, &read_within(path, MAX_EVENT_MIB, "an event")?)
}

/// A TOML file, as JSON values.
pub fn read_toml(path: &Path) -> Result<serde_json::Value> {
    let text = read_text(path)?;
    toml::from_str(&text).map_err(|error| {
        let line = Lines::new(&text).line(error.span().map_or(0, |span| span.start));
        let cause = if error.message().contains("recurs") { "it is nested more than 80 deep" } else { error.message() };
        anyhow!("{}:{line}: not valid TOML: {cause}", paths::display(path))
    })
}

/// A file of settings that may be TOML, or JSON with comments, as its extension says.
pub fn read_settings(path: &Path) -> Result<serde_json::Value> {
    if paths::extension(path) == "toml" { read_toml(path) } else { json::read_with_comments(path) }
}

/// Enough of a file to tell whether it matters: its text or, if that cannot be read, its first and last MiB.
pub fn skim(path: &Path) -> String {
    read_text(path).unwrap_or_else(|_| read_ends(path))
}

fn read_ends(path: &Path) -> String {
    let mut bytes = Vec::new();
    // A small file fails the seek, and has been read whole by then.
    let _ = File::open(path).and_then(|mut file| {
        (&file).take(MIB).read_to_end(&mut bytes)?;
        file.seek(SeekFrom::End(-(MIB as i64)))?;
        file.take(MIB).read_to_end(&mut bytes)
    });
    // This leaves the ASCII of UTF-16 and UTF-32.
    bytes.retain(|&byte| byte != 0);
    String::from_utf8_lossy(&bytes).into_owned()
}

fn read_within(path: &Path, max_mib: u64, what: &str) -> Result<Source> {
    let cannot_read = || format!("cannot read {}", paths::display(path));
    let file = File::open(path).with_context(cannot_read)?;
    let (size, limit) = (file.metadata().with_context(cannot_read)?.len(), max_mib * MIB);
    let mut bytes = Vec::new();
    if size <= limit {
        bytes.reserve(size as usize);
        // A pipe has no size, so the read is capped as well.
        file.take(limit + 1).read_to_end(&mut bytes).with_context(cannot_read)?;
    }
    if size.max(bytes.len() as u64) > limit {
        bail!("{} is larger than {max_mib} MiB, the limit for {what}", paths::display(path));
    }
    Source::decode(bytes).with_context(cannot_read)
}

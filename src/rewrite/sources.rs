//! The rewritten files, shared by all handlers.

use super::{Author, Module, rewrite};
use crate::base::scratch::lock;
use crate::base::{input, paths};
use anyhow::Result;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// A file, with the hash of its edited text if it has one.
type Version = (PathBuf, Option<blake3::Hash>);
type Slot = Arc<Mutex<Option<Arc<Module>>>>;

#[derive(Default)]
pub struct Rewrites(Mutex<FxHashMap<Version, Slot>>);

impl Rewrites {
    /// A thread that asks for a file that another is rewriting waits for that.
    pub fn load(&self, path: &Path, edited: &BTreeMap<PathBuf, String>) -> Result<Arc<Module>> {
        let version = (path.to_owned(), edited.get(path).map(|text| blake3::hash(text.as_bytes())));
        let slot = lock(&self.0).entry(version).or_default().clone();
        let mut slot = lock(&slot);
        if let Some(module) = &*slot {
            return Ok(module.clone());
        }
        let text = edited.get(path).cloned().map_or_else(|| input::read_text(path), Ok)?;
        let author = if paths::is_package(path) { Author::Package } else { Author::User };
        Ok(slot.insert(Arc::new(rewrite(path, text, author)?)).clone())
    }
}

/// Whether Node itself would run the file as an ES module, so that a default import is all of a CommonJS module.
pub fn follows_node_interop(path: &Path) -> bool {
    let manifest = || path.ancestors().skip(1).map(|dir| dir.join("package.json")).find(|file| file.is_file());
    match paths::extension(path) {
        "mjs" => true,
        "js" => manifest()
            .and_then(|file| input::json::read_with_comments(&file).ok())
            .is_some_and(|manifest| manifest["type"] == "module"),
        _ => false,
    }
}

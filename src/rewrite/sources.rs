//! The rewritten files, shared by all handlers.

use super::{Author, Module, rewrite};
use crate::base::scratch::lock;
use crate::base::{input, paths};
use anyhow::Result;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// Past this much source, the files that no running handler uses are let go.
const MAX_KEPT_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Rewrites(Mutex<FxHashMap<(PathBuf, Option<blake3::Hash>), Arc<Module>>>);

impl Rewrites {
    pub fn load(&self, path: &Path, edited: &BTreeMap<PathBuf, String>) -> Result<Arc<Module>> {
        let version = (path.to_owned(), edited.get(path).map(|text| blake3::hash(text.as_bytes())));
        if let Some(module) = lock(&self.0).get(&version) {
            return Ok(module.clone());
        }
        let text = edited.get(path).cloned().map_or_else(|| input::read_text(path), Ok)?;
        let author = if paths::is_package(path) { Author::Package } else { Author::User };
        let module = Arc::new(rewrite(path, text, author)?);
        let mut kept = lock(&self.0);
        if kept.values().map(|module| module.text.len()).sum::<usize>() > MAX_KEPT_BYTES {
            kept.retain(|_, module| Arc::strong_count(module) > 1);
        }
        kept.insert(version, module.clone());
        Ok(module)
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

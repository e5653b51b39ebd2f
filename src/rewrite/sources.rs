//! The rewritten files, shared by all handlers.

use super::{Author, RewrittenModule, rewrite};
use crate::base::sync::Memo;
use crate::base::{input, paths};
use crate::semantic::{Edits, TextKey, text_key};
use anyhow::{Error, Result};
use std::path::Path;
use std::sync::Arc;

#[derive(Default)]
pub struct Rewrites(Memo<TextKey, Result<Arc<RewrittenModule>, String>>);

impl Rewrites {
    /// A thread that asks for a file that another is rewriting waits for that.
    pub fn load(&self, path: &Path, edits: &Edits) -> Result<Arc<RewrittenModule>> {
        let edited = edits.get(path).map(String::as_str);
        let make = || {
            let text = edited.map_or_else(|| input::read_text(path), |text| Ok(text.to_owned()))?;
            rewrite(path, text, if paths::is_package(path) { Author::Package } else { Author::User })
        };
        let made = self.0.get(&text_key(path, edited), || make().map(Arc::new).map_err(|error| format!("{error:#}")));
        made.map_err(Error::msg)
    }
}

/// Whether Node itself would run the file as an ES module, so that a default import is all of a CommonJS module.
pub fn follows_node_interop(path: &Path) -> bool {
    match paths::extension(path) {
        "mjs" => true,
        "js" => paths::package_dir(path)
            .and_then(|dir| input::json::read_with_comments(&dir.join("package.json")).ok())
            .is_some_and(|manifest| manifest["type"] == "module"),
        _ => false,
    }
}

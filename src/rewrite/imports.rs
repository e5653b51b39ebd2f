//! What a file loads, as far as can be told without running it.

use super::{Author, rewrite};
use crate::base::{input, paths};
use crate::protocol::Lookup;
use crate::semantic::resolve;
use anyhow::Result;
use std::path::{Path, PathBuf};

pub struct Imports {
    /// The user's files that it imports or requires by a written-out name.
    pub files: Vec<PathBuf>,
    /// Whether it also loads something by a computed name, or by a relative one that leads nowhere.
    pub incomplete: bool,
}

pub fn imports(file: &Path) -> Result<Imports> {
    let module = rewrite(file, input::read_text(file)?, Author::User)?;
    let lookup =
        |specifier: &str| Lookup { specifier: specifier.into(), from: file.into(), is_import: module.is_es_module };
    let found: Vec<_> = module.specifiers().map(|specifier| (specifier, resolve(&lookup(specifier)))).collect();
    let mut calls = module.sites.iter().filter_map(|site| site.call());
    let incomplete = calls.any(|call| matches!(&*call.label, "require()" | "import()") && call.loads.is_none())
        || found.iter().any(|(specifier, path)| specifier.starts_with('.') && path.is_none());
    let files = found.into_iter().filter_map(|(_, path)| path).filter(|path| !paths::is_package(path)).collect();
    Ok(Imports { files, incomplete })
}

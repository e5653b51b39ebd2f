//! Reads JavaScript and TypeScript without running it: what a module exports, registers and configures.

mod builtins;
mod evaluate;
mod lower;
mod outline;
mod value;

pub use evaluate::Evaluator;
pub use outline::Outline;
pub use value::{Closure, Foreign, Value};

use super::{entry, walk};
use crate::base::scratch::lock;
use crate::base::{input, paths};
use crate::protocol::Lookup;
use crate::semantic::resolve;
use crate::semantic::syntax;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

/// A larger file is a bundle, whose exports only running it shows.
const MAX_OUTLINED_BYTES: usize = 1 << 20;

/// Why a module has no outline.
#[derive(Clone, Debug)]
pub enum Unread {
    Bundle,
    Broken(String),
}

type Outlined = Result<Arc<Outline>, Unread>;

/// The user's modules, each parsed once, on first use. That needs a stack of [`syntax::STACK_BYTES`].
#[derive(Default)]
pub struct Modules {
    outlines: Mutex<FxHashMap<PathBuf, Arc<OnceLock<Outlined>>>>,
    /// By folder and specifier.
    resolved: Mutex<FxHashMap<(PathBuf, String), Option<PathBuf>>>,
}

impl Modules {
    pub fn outline(&self, path: &Path) -> Outlined {
        let slot = lock(&self.outlines).entry(path.into()).or_default().clone();
        slot.get_or_init(|| read(path)).clone()
    }

    /// The user's file that an import names; `None` for a package.
    pub fn resolve(&self, specifier: &str, from: &Path) -> Option<PathBuf> {
        let key = (walk::folder(from).to_owned(), specifier.to_owned());
        if let Some(known) = lock(&self.resolved).get(&key) {
            return known.clone();
        }
        let found = self.look_up(specifier, from);
        lock(&self.resolved).insert(key, found.clone());
        found
    }

    fn look_up(&self, specifier: &str, from: &Path) -> Option<PathBuf> {
        if specifier.starts_with('.') {
            let module = entry::join(walk::folder(from), specifier);
            let data = || [module.clone(), module.with_added_extension("json")].into_iter().find(|file| file.is_file());
            return entry::with_any_extension(&module).or_else(data).or_else(|| entry::source_of(&module));
        }
        let file = resolve(&Lookup { specifier: specifier.into(), from: from.into(), is_import: true })?;
        (!paths::is_package(&file)).then_some(file)
    }
}

fn read(path: &Path) -> Outlined {
    let broken = |error: anyhow::Error| Unread::Broken(format!("{error:#}"));
    let text = input::read_text(path).map_err(broken)?;
    if text.len() > MAX_OUTLINED_BYTES {
        return Err(Unread::Bundle);
    }
    let outline = syntax::with_parsed(path, &text, |parsed| Ok(lower::outline(&parsed))).map_err(broken)?;
    Ok(Arc::new(Outline { path: path.into(), text, ..outline }))
}

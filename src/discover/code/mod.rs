//! Reads JavaScript and TypeScript without running it: what a module exports, registers and configures.

mod builtins;
mod evaluate;
mod lower;
mod outline;
mod value;

pub use evaluate::Evaluator;
pub use outline::ModuleOutline;
pub use value::{Closure, Foreign, Value};

use crate::base::input;
use crate::base::sync::Memo;
use crate::semantic::Module;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A larger file is a bundle, whose exports only running it shows.
const MAX_OUTLINED_BYTES: usize = 1 << 20;

/// Why a module has no outline.
#[derive(Clone, Debug)]
pub enum Unread {
    Bundle,
    Broken(String),
}

type Outlined = Result<Arc<ModuleOutline>, Unread>;

/// The outlines of the user's modules, each made on first use.
#[derive(Default)]
pub struct Modules(Memo<PathBuf, Outlined>);

impl Modules {
    pub fn outline(&self, path: &Path) -> Outlined {
        self.0.get(path, || read(path))
    }
}

fn read(path: &Path) -> Outlined {
    let broken = |error: anyhow::Error| Unread::Broken(format!("{error:#}"));
    let text = input::read_text(path).map_err(broken)?;
    if text.len() > MAX_OUTLINED_BYTES {
        return Err(Unread::Bundle);
    }
    Ok(Arc::new(lower::outline(Module::of_text(path, &text).map_err(broken)?)))
}

//! Reads JavaScript and TypeScript without running it: what a module exports, registers and configures.

mod builtins;
mod evaluate;
mod lower;
mod outline;
mod value;

pub use evaluate::Evaluator;
pub use outline::Outline;
pub use value::{Closure, Foreign, Value};

use crate::base::input;
use crate::base::scratch::lock;
use crate::semantic::Module;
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

/// The outlines of the user's modules, each made on first use.
#[derive(Default)]
pub struct Modules {
    outlines: Mutex<FxHashMap<PathBuf, Arc<OnceLock<Outlined>>>>,
}

impl Modules {
    pub fn outline(&self, path: &Path) -> Outlined {
        let slot = lock(&self.outlines).entry(path.into()).or_default().clone();
        slot.get_or_init(|| read(path)).clone()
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

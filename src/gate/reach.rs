//! Which files a handler may load, told without running it.

use crate::base::handler::Handler;
use crate::base::input;
use crate::discover::walk;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub(super) struct File {
    pub text: String,
    imports: Vec<PathBuf>,
    /// It loads a module by a name that is computed or leads nowhere, or it cannot be parsed.
    loads_anything: bool,
}

impl File {
    fn read(path: &Path) -> Self {
        let text = input::read_text(path).unwrap_or_default();
        match walk::is_code(path).then(|| crate::rewrite::imports(path)) {
            Some(Ok(found)) => Self { text, imports: found.files, loads_anything: found.incomplete },
            Some(Err(_)) => Self { text, imports: Vec::new(), loads_anything: true },
            None => Self { text, imports: Vec::new(), loads_anything: false },
        }
    }
}

/// A handler's file and manifest, and all that they import.
pub(super) struct Closure {
    pub files: BTreeMap<PathBuf, Rc<File>>,
}

impl Closure {
    pub fn may_load(&self, file: &Path) -> bool {
        let is_module = walk::is_code(file) || file.extension().is_some_and(|extension| extension == "json");
        self.files.contains_key(file) || (is_module && self.files.values().any(|file| file.loads_anything))
    }
}

/// Reads each file once, however many handlers import it.
#[derive(Default)]
pub(super) struct Imports(RefCell<BTreeMap<PathBuf, Rc<File>>>);

impl Imports {
    pub fn closure(&self, handler: &Handler) -> Closure {
        let mut known = self.0.borrow_mut();
        let mut files = BTreeMap::new();
        let mut pending: Vec<_> = handler.declared_in.iter().chain([&handler.file]).cloned().collect();
        while let Some(path) = pending.pop() {
            files.entry(path).or_insert_with_key(|path| {
                let file = known.entry(path.clone()).or_insert_with(|| Rc::new(File::read(path)));
                pending.extend(file.imports.iter().cloned());
                file.clone()
            });
        }
        Closure { files }
    }
}

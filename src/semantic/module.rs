//! One of the user's modules, parsed once for the whole command, with what it imports resolved.

use super::resolve;
use super::tree::{Kind, Node, Slot, Tree};
use crate::base::scratch::lock;
use crate::base::{input, paths};
use crate::protocol::Lookup;
use anyhow::{Result, anyhow};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, OnceLock};

const CODE_EXTENSIONS: [&str; 9] = ["js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx", "astro"];

/// Text to read in place of what these files hold.
pub type Edits = BTreeMap<PathBuf, String>;

pub struct Module {
    pub tree: Tree,
    imports: OnceLock<Vec<Import>>,
}

/// An `import`, an `export … from`, a `require()` or an `import()`.
pub struct Import {
    /// Where it begins in the text.
    pub start: usize,
    /// `None` if the name is computed.
    pub lookup: Option<Lookup>,
    pub file: Option<PathBuf>,
}

/// What an import leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imported<'m> {
    /// A module of the user's.
    Own(&'m Path),
    /// A file of the user's that holds no code.
    Data(&'m Path),
    /// A package or a module of Node's, by its specifier, whether or not it is installed.
    Package(&'m str),
    /// The name is computed, or is a path that leads nowhere.
    Unknown,
}

impl Import {
    pub fn target(&self) -> Imported<'_> {
        match (&self.lookup, &self.file) {
            (_, Some(file)) if !paths::is_package(file) => match CODE_EXTENSIONS.contains(&paths::extension(file)) {
                true => Imported::Own(file),
                false => Imported::Data(file),
            },
            (Some(lookup), None) if resolve::why_missing(lookup).is_some() => Imported::Unknown,
            (Some(lookup), _) if !lookup.specifier.starts_with(['.', '/']) => Imported::Package(&lookup.specifier),
            _ => Imported::Unknown,
        }
    }
}

/// A module is kept until the command ends, so that any part of the program may hold its nodes.
type Parsing = &'static OnceLock<Result<&'static Module, String>>;

/// A file, with the hash of its text unless that is the one on disk.
type Version = (PathBuf, Option<blake3::Hash>);

fn parsed_once(path: &Path, text: Option<&str>) -> Result<&'static Module> {
    static KNOWN: LazyLock<Mutex<FxHashMap<Version, Parsing>>> = LazyLock::new(Mutex::default);
    let key = (path.to_owned(), text.map(|text| blake3::hash(text.as_bytes())));
    let parsing = *lock(&KNOWN).entry(key).or_insert_with(|| Box::leak(Box::default()));
    let parse = || match text {
        Some(text) => Ok(&*Box::leak(Box::new(Module { tree: Tree::parse(path, text)?, imports: OnceLock::new() }))),
        None => parsed_once(path, Some(&input::read_text(path)?)),
    };
    parsing.get_or_init(|| parse().map_err(|error| format!("{error:#}"))).clone().map_err(|error| anyhow!(error))
}

/// TypeScript removes an import whose names are used only as types.
fn is_erased(import: Node) -> bool {
    let is_value = |mention: Node| !import.holds(mention) && !mention.ancestors().any(|it| it.is(Kind::Type));
    let names: Vec<_> = import.children().filter_map(|specifier| specifier.child(Slot::Target)).collect();
    let is_unused = || !names.is_empty() && !names.iter().any(|name| name.mentions().any(is_value));
    import.is_type_only() || import.is(Kind::Import) && import.tree.is_typescript() && is_unused()
}

/// Whether this is `require`, or a function that `createRequire` made.
fn is_require(callee: Node) -> bool {
    callee.is(Kind::Identifier) && (callee.name() == "require" || callee.value().called() == "createRequire")
}

impl Module {
    pub fn load(path: &Path, edits: &Edits) -> Result<&'static Self> {
        parsed_once(path, edits.get(path).map(String::as_str))
    }

    /// The module that `path` would be if it held `text`.
    pub fn of_text(path: &Path, text: &str) -> Result<&'static Self> {
        parsed_once(path, Some(text))
    }

    /// In source order, and without those that only bring in types.
    pub fn imports(&self) -> &[Import] {
        self.imports.get_or_init(|| self.tree.root().walk().filter_map(|node| self.import_of(node)).collect())
    }

    /// The import that this declaration or call is.
    pub fn import_at(&self, node: Node) -> Option<&Import> {
        let may_load = !node.is(Kind::Call) || matches!(node.callee()?.kind(), Kind::Identifier | Kind::Other);
        let named = |import: &&Import| import.lookup.as_ref().is_none_or(|it| Some(&*it.specifier) == specifier(node));
        self.imports().iter().filter(|import| may_load && import.start == node.start()).find(named)
    }

    fn import_of(&self, node: Node) -> Option<Import> {
        let is_import = match node.kind() {
            Kind::Import | Kind::Export if !node.name().is_empty() && !is_erased(node) => true,
            Kind::Call if node.called() == "import" && node.callee()?.is(Kind::Other) => true,
            Kind::Call if is_require(node.callee()?) => false,
            _ => return None,
        };
        let lookup =
            specifier(node).map(|name| Lookup { specifier: name.into(), from: self.tree.path.clone(), is_import });
        Some(Import { start: node.start(), file: lookup.as_ref().and_then(resolve), lookup })
    }

    /// Whether it begins with a directive such as `'use client'`.
    pub fn has_directive(&self, directive: &str) -> bool {
        let texts = self.tree.root().children().map_while(|statement| statement.child(Slot::Value));
        texts.take_while(|text| text.is(Kind::String)).any(|text| text.name() == directive)
    }
}

fn specifier(import: Node<'_>) -> Option<&str> {
    if !import.is(Kind::Call) {
        return Some(import.name());
    }
    let name = import.child(Slot::Argument)?.bare();
    let is_plain_template = name.is(Kind::Template) && name.children().next().is_none();
    name.is(Kind::String).then(|| name.name()).or(is_plain_template.then(|| name.text().trim_matches('`')))
}

/// Some modules and all the user's files that they import, directly or not.
#[derive(Default)]
pub struct ModuleGraph {
    pub modules: Vec<&'static Module>,
    /// Those of `modules`, the files of data, and the files that do not parse.
    pub files: FxHashSet<PathBuf>,
    /// Whether there may be more: a name is computed, a path leads nowhere, or a file does not parse.
    pub is_incomplete: bool,
}

impl ModuleGraph {
    pub fn of<'p>(entries: impl IntoIterator<Item = &'p Path>, edits: &Edits) -> Self {
        let mut graph = Self::default();
        let mut waiting: Vec<&Path> = entries.into_iter().collect();
        while let Some(path) = waiting.pop() {
            if !graph.files.insert(path.to_owned()) || !CODE_EXTENSIONS.contains(&paths::extension(path)) {
                continue;
            }
            let Ok(module) = Module::load(path, edits) else {
                graph.is_incomplete = true;
                continue;
            };
            graph.modules.push(module);
            for import in module.imports() {
                match import.target() {
                    Imported::Own(file) | Imported::Data(file) => waiting.push(file),
                    Imported::Package(_) => {}
                    Imported::Unknown => graph.is_incomplete = true,
                }
            }
        }
        graph
    }
}

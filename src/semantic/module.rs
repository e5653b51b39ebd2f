//! One of the user's modules, parsed once for the whole command, with what it imports resolved.

use super::calls::Syntax;
use super::resolve;
use super::syntax::{self, Parsed};
use super::tree::{Kind, Node, Slot, Tree};
use crate::base::sync::Memo;
use crate::base::{input, paths};
use crate::protocol::Lookup;
use anyhow::{Error, Result};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use swc_common::Span;

/// Text to read in place of what these files hold.
pub type Edits = BTreeMap<PathBuf, String>;

pub struct Module {
    pub tree: Tree,
    /// swc's form of the same tree, for the passes that visit or change it.
    pub parsed: Parsed,
    imports: OnceLock<Vec<Import>>,
}

/// An `import`, an `export … from`, a `require()` or an `import()`.
pub struct Import {
    pub node: Syntax,
    /// `None` if the name is computed.
    pub lookup: Option<Lookup>,
    pub file: Option<PathBuf>,
    /// Whether it names code of the project's own that cannot be found.
    is_missing: OnceLock<bool>,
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
    fn new(node: Syntax) -> Self {
        let (from, is_import) = (node.tree.path.clone(), !node.is_require());
        let lookup = node.specifier().map(|name| Lookup { specifier: name.into(), from, is_import });
        Self { node, file: lookup.as_ref().and_then(resolve), lookup, is_missing: OnceLock::new() }
    }

    pub fn specifier(&self) -> Option<&str> {
        self.lookup.as_ref().map(|lookup| &*lookup.specifier)
    }

    /// The file that it leads to, if that is the user's.
    pub fn own_file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|file| !paths::is_package(file))
    }

    pub fn target(&self) -> Imported<'_> {
        if let Some(file) = self.own_file() {
            return if paths::is_code(file) { Imported::Own(file) } else { Imported::Data(file) };
        }
        let is_missing = |lookup| *self.is_missing.get_or_init(|| resolve::why_missing(lookup).is_some());
        match &self.lookup {
            Some(lookup) if lookup.specifier.starts_with(['.', '/']) => Imported::Unknown,
            Some(lookup) if self.file.is_some() || !is_missing(lookup) => Imported::Package(&lookup.specifier),
            _ => Imported::Unknown,
        }
    }
}

/// A file, with the hash of its text unless that is the one on disk.
pub type TextKey = (PathBuf, Option<blake3::Hash>);

pub fn text_key(path: &Path, text: Option<&str>) -> TextKey {
    (path.to_owned(), text.map(|text| blake3::hash(text.as_bytes())))
}

/// A module is kept until the command ends, so that any part of the program may hold its nodes.
fn parsed_once(path: &Path, text: Option<&str>) -> Result<&'static Module> {
    static KNOWN: Memo<TextKey, Result<&'static Module, String>> = Memo::new();
    let parse = || match text {
        Some(text) => Ok(&*Box::leak(Box::new(Module::parse(path, text)?))),
        None => parsed_once(path, Some(&input::read_text(path)?)),
    };
    KNOWN.get(&text_key(path, text), || parse().map_err(|error| format!("{error:#}"))).map_err(Error::msg)
}

impl Module {
    fn parse(path: &Path, text: &str) -> Result<Self> {
        let parsed = Parsed::new(path, text)?;
        Ok(Self { tree: Tree::new(path, text, &parsed), parsed, imports: OnceLock::new() })
    }

    pub fn load(path: &Path, edits: &Edits) -> Result<&'static Self> {
        parsed_once(path, edits.get(path).map(String::as_str))
    }

    /// The module that `path` would be if it held `text`.
    pub fn of_text(path: &Path, text: &str) -> Result<&'static Self> {
        parsed_once(path, Some(text))
    }

    /// In source order, and without those that only bring in types.
    pub fn imports(&'static self) -> &'static [Import] {
        self.imports.get_or_init(|| self.tree.root().walk().filter(|node| node.is_import()).map(Import::new).collect())
    }

    /// The import that this declaration or call is.
    pub fn import_at(&'static self, node: Node) -> Option<&'static Import> {
        self.imports().iter().find(|import| import.node == node)
    }

    /// The import that the call at this place in swc's tree is.
    pub fn import_called_at(&'static self, span: Span) -> Option<&'static Import> {
        self.import_at(self.tree.exactly_at(syntax::range(span))?)
    }

    /// Whether it begins with a directive such as `'use client'`.
    pub fn has_directive(&self, directive: &str) -> bool {
        let texts = self.tree.root().children().map_while(|statement| statement.child(Slot::Value));
        texts.take_while(|text| text.is(Kind::String)).any(|text| text.name() == directive)
    }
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
            if !graph.files.insert(path.to_owned()) || !paths::is_code(path) {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn module(text: &str) -> &'static Module {
        Module::of_text(Path::new("/project/a.ts"), text).unwrap()
    }

    #[test]
    fn each_form_of_import_gives_its_variables_and_the_exports_that_are_used() {
        for (text, variables, used) in [
            ("import a, { b as c } from 'm'; f(a, c);", "a=default c=b", "default b"),
            ("import * as m from 'm'; m.a(); const { b } = m;", "m=*", "a b"),
            ("import m = require('m'); f(m);", "m=*", ""),
            ("const { a, b: c } = require('m');", "a=a c=b", "a b"),
            ("const a = require(`m`).b;", "a=b", "b"),
            ("const m = __importStar(require('m')); m.a();", "m=*", "a"),
            ("const load = createRequire(url); const m = load('m');", "m=*", ""),
            ("async function f() { const { a } = await import('m'); }", "a=a", "a"),
            ("export { a as b, type T } from 'm';", "", "a"),
        ] {
            let [import] = module(text).imports() else { panic!("{text} has one import") };
            let found = import.node.imported_variables().into_iter().map(|(it, name)| format!("{}={name}", it.name()));
            assert_eq!(found.collect::<Vec<_>>().join(" "), variables, "{text}");
            assert_eq!(import.node.used_exports().join(" "), used, "{text}");
            assert_eq!(import.target(), Imported::Package("m"));
        }
    }

    #[test]
    fn an_import_of_types_loads_nothing() {
        assert!(module("import { A } from 'a'; import type B from 'b'; let x: A | B = y as A;").imports().is_empty());
    }

    #[test]
    fn only_values_are_exported() {
        let text =
            "export const { a } = f(); export enum E {} const b = 1; export { b as c, type T }; export default b;
            export declare const d: number; export interface I {}";
        let exported: Vec<_> =
            module(text).tree.root().exported_variables().map(|(it, name)| (it.name(), name)).collect();
        assert_eq!(exported, [("a", "a"), ("E", "E"), ("b", "c")]);
    }

    #[test]
    fn a_text_is_parsed_once() {
        assert!(std::ptr::eq(module("f();"), module("f();")));
        assert!(!std::ptr::eq(module("f();"), module("g();")));
    }
}

//! A file in which a framework looks for entry points.

use crate::base::{input, paths};
use crate::discover::code::{Evaluator, ModuleOutline, Modules, Unread, Value};
use crate::discover::conventions::METHODS;
use crate::discover::walk;
use regex::Regex;
use std::cell::OnceCell;
use std::path::Path;
use std::sync::{Arc, LazyLock};

static EXPORTED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\bexport\s+(default)\b|(?:\bexport\s+(?:const|let|var|(?:async\s+)?function)\s+|exports\.|\bas )(\w+)")
        .expect("the pattern is valid")
});

pub struct SourceFile<'a> {
    pub path: &'a Path,
    /// The path that the user named.
    pub given: &'a Path,
    pub modules: &'a Modules,
    aside_in: Option<&'a Path>,
    text: OnceCell<String>,
}

impl<'a> SourceFile<'a> {
    pub fn new(file: &'a walk::FoundFile, given: &'a Path, modules: &'a Modules) -> Self {
        Self { aside_in: file.aside_in.as_deref(), given, ..Self::at(&file.path, modules) }
    }

    pub fn at(path: &'a Path, modules: &'a Modules) -> Self {
        Self { path, given: path, modules, aside_in: None, text: OnceCell::new() }
    }

    pub fn text(&self) -> &str {
        self.text.get_or_init(|| input::skim(self.path))
    }

    pub fn stem(&self) -> &'a str {
        paths::stem(self.path)
    }

    /// Whether it is in a folder of tests or of build output.
    pub fn is_aside(&self) -> bool {
        self.aside_in.is_some()
    }

    /// The folders below `tree` that hold the file, and then its name. A route's folder may be called `test`.
    pub fn segments_in(&self, tree: &Path) -> Option<Vec<&'a str>> {
        let folders = paths::folder(self.path).strip_prefix(tree).ok()?.iter().filter_map(|folder| folder.to_str());
        self.aside_in.is_none_or(|dir| dir.starts_with(tree)).then(|| folders.chain([self.stem()]).collect())
    }

    pub fn outline(&self) -> Option<Arc<ModuleOutline>> {
        self.modules.outline(self.path).ok()
    }

    /// Why it cannot be parsed.
    pub fn problem(&self) -> Option<String> {
        if let Err(Unread::Broken(cause)) = self.modules.outline(self.path) { Some(cause) } else { None }
    }

    /// The names that it exports. Those of a file that cannot be parsed are read from its text, so that its handlers
    /// are reported.
    pub fn exports(&self) -> Vec<String> {
        let Some(module) = self.outline() else {
            let names = EXPORTED.captures_iter(self.text()).filter_map(|found| found.get(1).or(found.get(2)));
            return names.map(|name| name.as_str().into()).collect();
        };
        let exports = &module.exports;
        // The names alone spare reading the modules that it imports.
        if exports.stars.is_empty() && exports.whole.is_none() {
            return exports.named.iter().map(|(name, _)| name.clone()).collect();
        }
        Evaluator::new(self.modules).exports(&module).fields.into_iter().map(|(name, _)| name).collect()
    }

    /// Those of `names` that it exports.
    pub fn exported<'n>(&self, names: &[&'n str]) -> Vec<&'n str> {
        let exports = self.exports();
        names.iter().copied().filter(|name| exports.iter().any(|export| export == name)).collect()
    }

    /// The HTTP methods that it exports, and `any` if it exports that.
    pub fn methods(&self, any: &'static str) -> Vec<(&'static str, Option<&'static str>)> {
        let names = self.exported(&[&METHODS[..], &[any]].concat());
        names.into_iter().map(|name| (name, Some(name).filter(|&name| name != any))).collect()
    }

    pub fn value(&self, export: &str) -> Value {
        self.outline().and_then(|module| Evaluator::new(self.modules).export(&module, export)).unwrap_or_default()
    }

    /// The value of an export such as `export const prerender = true`.
    pub fn flag(&self, export: &str) -> Option<bool> {
        self.text().contains(export).then(|| self.value(export).to_json().as_bool())?
    }

    /// The dotted names of the functions in an exported object, at any depth; its own name if they cannot be told.
    pub fn functions_in(&self, export: &str) -> Vec<String> {
        let (mut evaluator, mut names) = (Evaluator::new(self.modules), Vec::new());
        let whole = self.outline().and_then(|module| evaluator.export(&module, export)).unwrap_or_default();
        let mut open = vec![(export.to_owned(), whole)];
        while let Some((name, value)) = open.pop() {
            match value {
                Value::Object(_) | Value::Module(_) if name.matches('.').count() < MAX_NESTING => {
                    open.extend(evaluator.fields(&value).into_iter().map(|(key, it)| (format!("{name}.{key}"), it)));
                }
                value if !value.is_data() => names.push(name),
                _ => {}
            }
        }
        names
    }

    /// Where the user's function inside `value` starts, if it is written in this file.
    pub fn offset_of(&self, value: &Value) -> Option<u32> {
        let closure = value.inner_function().filter(|closure| closure.module.path == self.path)?;
        closure.function.range.start.try_into().ok()
    }
}

/// Modules that export each other would nest without end.
const MAX_NESTING: usize = 4;

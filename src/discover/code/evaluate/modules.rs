//! What modules export and import.

use super::Evaluator;
use crate::base::input;
use crate::base::paths;
use crate::discover::code::builtins;
use crate::discover::code::outline::{ModuleOutline, Term};
use crate::discover::code::value::{Object, Value};
use crate::semantic::Import;
use serde_json::Value as Json;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

impl Evaluator<'_> {
    /// All that a module exports. A CommonJS module's `module.exports` is its `default` too.
    pub fn exports(&mut self, module: &Arc<ModuleOutline>) -> Object {
        let (top, exports) = (self.top(module), &module.exports);
        let mut object = Object { fields: Vec::new(), is_open: exports.is_open };
        for term in exports.stars.iter().chain(&exports.whole) {
            let value = self.evaluate(term, top);
            self.spread(&mut object, &value);
        }
        let own = exports.whole.iter().map(|whole| ("default", whole));
        for (name, term) in own.chain(exports.named.iter().map(|(name, term)| (name.as_str(), term))) {
            let value = self.evaluate(term, top);
            object.set(name, value);
        }
        object
    }

    /// One export, by a dotted path. `None` if there is certainly none.
    pub fn export(&mut self, module: &Arc<ModuleOutline>, path: &str) -> Option<Value> {
        let mut names = path.split('.');
        let first = self.own_export(module, names.next()?)?;
        Some(names.fold(first, |value, name| self.member(&value, name)))
    }

    /// A module that stands for one value, as `require('./handler')` may, as that value.
    pub fn unwrap_module(&mut self, value: Value) -> Value {
        match &value {
            Value::Module(path) if self.outline(path).is_some_and(|module| module.exports.whole.is_some()) => self
                .nested(|this| {
                    let whole = this.member(&value, "default");
                    this.unwrap_module(whole)
                }),
            _ => value,
        }
    }

    /// The value as JSON, through any modules in it, with null for what is not known.
    pub fn json(&mut self, value: &Value) -> Json {
        self.without_modules(value).to_json()
    }

    fn without_modules(&mut self, value: &Value) -> Value {
        self.nested(|this| match this.unwrap_module(value.clone()) {
            Value::List(items) => Value::List(items.iter().map(|item| this.without_modules(item)).collect()),
            whole @ (Value::Module(_) | Value::Object(_)) => {
                let mut object = Object::default();
                this.spread(&mut object, &whole);
                object.fields.iter_mut().for_each(|(_, field)| *field = this.without_modules(field));
                object.into()
            }
            other => other,
        })
    }

    pub(super) fn outline(&self, path: &Path) -> Option<Arc<ModuleOutline>> {
        self.modules.outline(path).ok()
    }

    pub(super) fn own_export(&mut self, module: &Arc<ModuleOutline>, name: &str) -> Option<Value> {
        let (top, exports) = (self.top(module), &module.exports);
        if let Some((_, term)) = exports.named.iter().rev().find(|(known, _)| known == name) {
            return Some(self.evaluate(term, top));
        }
        let mut is_open = exports.is_open;
        for term in exports.whole.iter().chain(&exports.stars) {
            let value = self.evaluate(term, top);
            let found = match &value {
                _ if name == "default" && exports.whole.is_some() => return Some(value),
                Value::Object(object) if !object.is_open => object.get(name).cloned(),
                Value::Function(_) if !matches!(term, Term::Variable(_)) => None,
                _ => Some(self.member(&value, name)),
            };
            match found {
                Some(Value::Unknown) => is_open = true,
                Some(found) => return Some(found),
                None => {}
            }
        }
        is_open.then_some(Value::Unknown)
    }
}

pub(super) fn imported(import: &Import) -> Value {
    match (import.own_file(), import.specifier()) {
        (Some(file), _) if paths::extension(file) == "json" => {
            input::json::read(file).map_or(Value::Unknown, Value::from)
        }
        (Some(file), _) => Value::Module(Rc::new(file.into())),
        (None, Some(name)) if !name.starts_with('.') => builtins::foreign(name.trim_start_matches("node:")),
        _ => Value::Unknown,
    }
}

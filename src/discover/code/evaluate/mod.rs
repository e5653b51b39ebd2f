//! Works out terms on demand, across the user's modules. Nothing is run, so a value may be unknown.

mod calls;
mod modules;

use super::outline::{CallTerm, Function, FunctionId, ModuleOutline, TOP, Term, VariableId};
use super::value::{ActivationId, Closure, Foreign, Object, Value};
use super::{Modules, builtins};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

/// Past these bounds a value is unknown, so that code which never finishes cannot hold discovery up.
const MAX_STEPS: usize = 300_000;
const MAX_DEPTH: usize = 400;
const MAX_TEXT_BYTES: usize = 1 << 16;

/// One call of a function, or the body of a module.
struct Activation {
    module: Arc<ModuleOutline>,
    owner: FunctionId,
    parent: Option<ActivationId>,
    variables: FxHashMap<VariableId, Value>,
    /// Keeping each call's result gives a constructed object one identity.
    results: FxHashMap<*const CallTerm, Value>,
}

pub struct Evaluator<'a> {
    modules: &'a Modules,
    scopes: Vec<Activation>,
    tops: FxHashMap<&'static Path, ActivationId>,
    /// The functions being evaluated; recursion is not followed.
    entered: Vec<*const Function>,
    /// The calls into packages, while [`Self::foreign_calls`] collects them.
    collected: Option<Vec<Rc<Foreign>>>,
    steps: usize,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(modules: &'a Modules) -> Self {
        let (scopes, tops, entered) = Default::default();
        Self { modules, scopes, tops, entered, collected: None, steps: 0, depth: 0 }
    }

    pub fn local(&mut self, module: &Arc<ModuleOutline>, name: &str) -> Option<Value> {
        let top = self.top(module);
        Some(self.variable(*module.locals.get(name)?, top))
    }

    pub fn member(&mut self, object: &Value, name: &str) -> Value {
        match object {
            Value::Object(object) => object.get(name).cloned().unwrap_or_default(),
            Value::List(items) => name.parse().ok().and_then(|at: usize| items.get(at).cloned()).unwrap_or_default(),
            Value::Module(path) => self.nested(|this| {
                let module = this.outline(path);
                module.and_then(|module| this.own_export(&module, name)).unwrap_or_default()
            }),
            Value::Class(class, scope) | Value::Instance(class, scope, _) => {
                let variable = class.members.iter().find(|(known, _)| known == name).map(|(_, variable)| *variable);
                match (variable.map(|variable| self.variable(variable, *scope)), object) {
                    (None | Some(Value::Unknown), Value::Instance(_, _, base)) => self.member(base, name),
                    (value, _) => value.unwrap_or_default(),
                }
            }
            Value::Foreign(package) if name == "default" && package.from.is_none() => object.clone(),
            Value::Foreign(from) => {
                Value::Foreign(Rc::new(Foreign { from: Some(from.clone()), name: name.into(), call: None }))
            }
            _ => Value::Unknown,
        }
    }

    /// The known fields of an object, module or class.
    pub fn fields(&mut self, value: &Value) -> Vec<(String, Value)> {
        let mut object = Object::default();
        self.spread(&mut object, value);
        object.fields.into_iter().map(|(name, field)| (name, self.unwrap_module(field))).collect()
    }

    pub fn spread(&mut self, into: &mut Object, from: &Value) {
        match from {
            Value::Object(object) => {
                self.steps += object.fields.len();
                into.is_open |= object.is_open;
                object.fields.iter().for_each(|(name, value)| into.set(name, value.clone()));
            }
            Value::Module(path) => {
                let all = self.nested(|this| {
                    let Some(module) = this.outline(path) else { return Value::Unknown };
                    let mut exports = this.exports(&module);
                    exports.fields.retain(|(name, _)| name != "default" || module.exports.whole.is_none());
                    exports.into()
                });
                self.spread(into, &all);
            }
            Value::Instance(class, ..) | Value::Class(class, _) => {
                into.is_open = true;
                for (name, _) in &class.members {
                    let value = self.member(from, name);
                    into.set(name, value);
                }
            }
            _ => into.is_open = true,
        }
    }

    fn top(&mut self, module: &Arc<ModuleOutline>) -> ActivationId {
        if !self.tops.contains_key(module.path) {
            let scope = self.new_scope(module.clone(), TOP, None);
            self.tops.insert(module.path, scope);
        }
        self.tops[&module.path]
    }

    fn new_scope(
        &mut self,
        module: Arc<ModuleOutline>,
        owner: FunctionId,
        parent: Option<ActivationId>,
    ) -> ActivationId {
        let (variables, results) = Default::default();
        self.scopes.push(Activation { module, owner, parent, variables, results });
        self.scopes.len() - 1
    }

    fn latest_scope(&self, module: &Arc<ModuleOutline>, owner: FunctionId) -> Option<ActivationId> {
        self.scopes.iter().rposition(|scope| scope.owner == owner && Arc::ptr_eq(&scope.module, module))
    }

    /// The scope of `owner` as seen from `from`. A method sees that of the constructor that ran last.
    fn scope_of(&mut self, owner: FunctionId, from: ActivationId) -> ActivationId {
        let mut enclosing = std::iter::successors(Some(from), |&scope| self.scopes[scope].parent);
        let module = self.scopes[from].module.clone();
        let known = enclosing.find(|&scope| self.scopes[scope].owner == owner);
        known.or_else(|| self.latest_scope(&module, owner)).unwrap_or_else(|| self.new_scope(module, owner, Some(from)))
    }

    fn nested(&mut self, work: impl FnOnce(&mut Self) -> Value) -> Value {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.depth == MAX_DEPTH {
            return Value::Unknown;
        }
        self.depth += 1;
        let value = work(self);
        self.depth -= 1;
        value
    }

    fn evaluate(&mut self, term: &Term, scope: ActivationId) -> Value {
        let module = self.scopes[scope].module.clone();
        self.nested(|this| match term {
            Term::Unknown | Term::Spread(_) => Value::Unknown,
            Term::Literal(literal) => Value::Literal(literal.clone()),
            Term::Concat(parts) => this.concat(parts, scope).map_or(Value::Unknown, Value::text),
            Term::List(items) => Value::List(this.list(items, scope).into()),
            Term::Object(fields) => this.object(fields, scope),
            Term::Function(function) => {
                Value::Function(Closure { module, function: function.clone(), scope, wraps: None })
            }
            Term::Class(class) => Value::Class(class.clone(), scope),
            Term::Import(import) => modules::imported(import),
            Term::Exports => Value::Module(Rc::new(module.path.into())),
            Term::Global(name) => builtins::global(name, module.path),
            Term::Variable(variable) => this.variable(*variable, scope),
            Term::Member(member) => {
                let object = this.evaluate(&member.0, scope);
                let name = this.concat(std::slice::from_ref(&member.1), scope);
                name.map_or(Value::Unknown, |name| this.member(&object, &name))
            }
            Term::Call(call) => this.call_term(call, scope),
            Term::Either(pair) => match this.evaluate(&pair.0, scope) {
                Value::Unknown | Value::Literal(Json::Null) => this.evaluate(&pair.1, scope),
                Value::Foreign(foreign) if foreign.package() == "process" => this.evaluate(&pair.1, scope),
                first => first,
            },
        })
    }

    fn concat(&mut self, parts: &[Term], scope: ActivationId) -> Option<String> {
        let mut text = String::new();
        for part in parts {
            match self.evaluate(part, scope) {
                Value::Literal(Json::String(part)) => text.push_str(&part),
                Value::Literal(Json::Number(number)) if parts.len() == 1 || !text.is_empty() => {
                    text += &number.to_string()
                }
                _ => return None,
            }
        }
        (text.len() <= MAX_TEXT_BYTES).then_some(text)
    }

    fn list(&mut self, terms: &[Term], scope: ActivationId) -> Vec<Value> {
        let mut items = Vec::new();
        for term in terms {
            match term {
                Term::Spread(inner) => items.extend_from_slice(self.evaluate(inner, scope).items()),
                _ => items.push(self.evaluate(term, scope)),
            }
        }
        self.steps += items.len();
        items
    }

    fn object(&mut self, fields: &[(Term, Term)], scope: ActivationId) -> Value {
        let mut object = Object::default();
        for (key, term) in fields {
            if let Term::Spread(inner) = term {
                let value = self.evaluate(inner, scope);
                self.spread(&mut object, &value);
            } else if let Some(name) = self.concat(std::slice::from_ref(key), scope) {
                let value = self.evaluate(term, scope);
                object.set(&name, value);
            } else {
                object.is_open = true;
            }
        }
        object.into()
    }

    fn variable(&mut self, variable: VariableId, from: ActivationId) -> Value {
        let module = self.scopes[from].module.clone();
        let definition = &module.variables[variable];
        let scope = self.scope_of(definition.owner, from);
        if let Some(known) = self.scopes[scope].variables.get(&variable) {
            return known.clone();
        }
        // A definition that refers to itself sees this.
        self.scopes[scope].variables.insert(variable, Value::Unknown);
        let mut value = self.evaluate(&definition.value, scope);
        if matches!(value, Value::Object(_)) && (definition.is_open || !definition.fields.is_empty()) {
            let mut object = Object { fields: Vec::new(), is_open: definition.is_open };
            self.spread(&mut object, &value);
            for (name, term) in &definition.fields {
                let field = self.evaluate(term, scope);
                object.set(name, field);
            }
            value = object.into();
        }
        self.scopes[scope].variables.insert(variable, value.clone());
        value
    }
}

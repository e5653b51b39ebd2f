//! Works out terms on demand, across the user's modules. Nothing is run, so a value may be unknown.

use super::outline::{Call, Class, Function, Outline, Owner, TOP, Term, Variable};
use super::value::{Closure, Foreign, ForeignCall, Object, ScopeId, Value};
use super::{Modules, builtins};
use crate::{input, syntax};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

const MAX_STEPS: usize = 300_000;
const MAX_DEPTH: usize = 400;
const MAX_TEXT_BYTES: usize = 1 << 16;

/// One call of a function, or the body of a module.
struct Scope {
    module: Arc<Outline>,
    owner: Owner,
    parent: Option<ScopeId>,
    variables: FxHashMap<Variable, Value>,
    /// Keeping each call's result gives a constructed object one identity.
    results: FxHashMap<*const Call, Value>,
}

pub struct Evaluator<'a> {
    modules: &'a Modules,
    scopes: Vec<Scope>,
    tops: FxHashMap<PathBuf, ScopeId>,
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

    /// All that a module exports. A CommonJS module's `module.exports` is its `default` too.
    pub fn exports(&mut self, module: &Arc<Outline>) -> Object {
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
    pub fn export(&mut self, module: &Arc<Outline>, path: &str) -> Option<Value> {
        let mut names = path.split('.');
        let first = self.own_export(module, names.next()?)?;
        Some(names.fold(first, |value, name| self.member(&value, name)))
    }

    pub fn local(&mut self, module: &Arc<Outline>, name: &str) -> Option<Value> {
        let top = self.top(module);
        Some(self.variable(*module.locals.get(name)?, top))
    }

    /// The calls into packages that loading `module` makes. `with_functions` adds those in functions that it does
    /// not call itself.
    pub fn foreign_calls(&mut self, module: &Arc<Outline>, with_functions: bool) -> Vec<Rc<Foreign>> {
        self.collected = Some(Vec::new());
        let top = self.top(module);
        module.body.calls.iter().for_each(|call| drop(self.call_term(call, top)));
        // A function comes after those inside it, and a class's constructor should come before its methods.
        let mut functions: Vec<_> = module.functions.iter().filter(|_| with_functions).collect();
        functions.sort_by_key(|function| function.id);
        for function in functions {
            if self.latest_scope(module, function.id).is_none() {
                self.enter(function, top, &[]);
            }
        }
        self.collected.take().unwrap_or_default()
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

    /// Calls one of the user's functions or classes.
    pub fn apply(&mut self, callee: &Value, arguments: &[Value]) -> Value {
        match callee {
            Value::Function(closure) => {
                let wrapped = arguments.iter().find(|given| given.inner_function().is_some());
                match self.enter(&closure.function, closure.scope, arguments) {
                    Some((_, Value::Function(made))) if wrapped.is_some() => {
                        Value::Function(Closure { wraps: wrapped.cloned().map(Rc::new), ..made })
                    }
                    Some((_, Value::Unknown)) | None => wrapped.cloned().unwrap_or_default(),
                    Some((_, result)) => result,
                }
            }
            Value::Class(class, scope) => self.construct(class, *scope, arguments),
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

    fn outline(&self, path: &Path) -> Option<Arc<Outline>> {
        self.modules.outline(path).ok()
    }

    fn own_export(&mut self, module: &Arc<Outline>, name: &str) -> Option<Value> {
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

    fn top(&mut self, module: &Arc<Outline>) -> ScopeId {
        if !self.tops.contains_key(&module.path) {
            let scope = self.new_scope(module.clone(), TOP, None);
            self.tops.insert(module.path.clone(), scope);
        }
        self.tops[&module.path]
    }

    fn new_scope(&mut self, module: Arc<Outline>, owner: Owner, parent: Option<ScopeId>) -> ScopeId {
        let (variables, results) = Default::default();
        self.scopes.push(Scope { module, owner, parent, variables, results });
        self.scopes.len() - 1
    }

    fn latest_scope(&self, module: &Arc<Outline>, owner: Owner) -> Option<ScopeId> {
        self.scopes.iter().rposition(|scope| scope.owner == owner && Arc::ptr_eq(&scope.module, module))
    }

    /// The scope of `owner` as seen from `from`. A method sees that of the constructor that ran last.
    fn scope_of(&mut self, owner: Owner, from: ScopeId) -> ScopeId {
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

    fn evaluate(&mut self, term: &Term, scope: ScopeId) -> Value {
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
            Term::Import(specifier) => this.import(specifier, &module.path),
            Term::Exports => Value::Module(Rc::new(module.path.clone())),
            Term::Global(name) => builtins::global(name, &module.path),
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

    fn import(&self, specifier: &str, from: &Path) -> Value {
        match self.modules.resolve(specifier, from) {
            Some(file) if syntax::extension(&file) == "json" => {
                input::json::read(&file).map_or(Value::Unknown, Value::from)
            }
            Some(file) => Value::Module(Rc::new(file)),
            None if specifier.starts_with('.') => Value::Unknown,
            None => builtins::foreign(specifier.trim_start_matches("node:")),
        }
    }

    fn concat(&mut self, parts: &[Term], scope: ScopeId) -> Option<String> {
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

    fn list(&mut self, terms: &[Term], scope: ScopeId) -> Vec<Value> {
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

    fn object(&mut self, fields: &[(Term, Term)], scope: ScopeId) -> Value {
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

    fn variable(&mut self, variable: Variable, from: ScopeId) -> Value {
        let module = self.scopes[from].module.clone();
        let definition = &module.variables[variable];
        let scope = self.scope_of(definition.owner, from);
        if let Some(known) = self.scopes[scope].variables.get(&variable) {
            return known.clone();
        }
        self.scopes[scope].variables.insert(variable, Value::Unknown);
        let mut value = self.evaluate(&definition.value, scope);
        if matches!(value, Value::Object(_)) && !definition.fields.is_empty() {
            let mut object = Object::default();
            self.spread(&mut object, &value);
            for (name, term) in &definition.fields {
                let field = self.evaluate(term, scope);
                if name.is_empty() { object.is_open = true } else { object.set(name, field) }
            }
            value = object.into();
        }
        self.scopes[scope].variables.insert(variable, value.clone());
        value
    }

    fn call_term(&mut self, call: &Arc<Call>, from: ScopeId) -> Value {
        let scope = self.scope_of(call.owner, from);
        if let Some(known) = self.scopes[scope].results.get(&Arc::as_ptr(call)) {
            return known.clone();
        }
        let value = self.nested(|this| this.call(call, scope));
        self.scopes[scope].results.insert(Arc::as_ptr(call), value.clone());
        value
    }

    fn call(&mut self, call: &Call, scope: ScopeId) -> Value {
        let arguments = self.list(&call.arguments, scope);
        let callee = match &call.callee {
            Term::Member(member) if let Some(name) = member.1.as_text() => {
                let receiver = self.evaluate(&member.0, scope);
                if let Some(value) = builtins::method(self, &receiver, name, &arguments) {
                    return value;
                }
                self.member(&receiver, name)
            }
            callee => self.evaluate(callee, scope),
        };
        let (callee, file) = (self.unwrap_module(callee), self.scopes[scope].module.path.clone());
        self.invoke(&callee, ForeignCall { arguments, file, offset: call.range.start })
    }

    fn invoke(&mut self, callee: &Value, call: ForeignCall) -> Value {
        match callee {
            Value::Foreign(foreign) => builtins::function(self, foreign, &call).unwrap_or_else(|| {
                let (from, name) = match foreign.call {
                    Some(_) => (Some(foreign.clone()), String::new()),
                    None => (foreign.from.clone(), foreign.name.clone()),
                };
                let result = Rc::new(Foreign { from, name, call: Some(call) });
                self.collected.iter_mut().for_each(|calls| calls.push(result.clone()));
                Value::Foreign(result)
            }),
            Value::Function(_) | Value::Class(..) => {
                let result = self.apply(callee, &call.arguments);
                builtins::folder_helper(&result, &call).unwrap_or(result)
            }
            _ => {
                let wrapped = call.arguments.iter().find(|given| given.inner_function().is_some()).cloned();
                builtins::folder_helper(callee, &call).or(wrapped).unwrap_or_default()
            }
        }
    }

    fn construct(&mut self, class: &Arc<Class>, scope: ScopeId, arguments: &[Value]) -> Value {
        let (scope, base) = match &class.constructor {
            Some(constructor) => self.enter(constructor, scope, arguments).unwrap_or((scope, Value::Unknown)),
            None => {
                let parent = self.evaluate(&class.extends, scope);
                let call = ForeignCall {
                    arguments: arguments.into(),
                    file: self.scopes[scope].module.path.clone(),
                    offset: 0,
                };
                (scope, self.nested(|this| this.invoke(&parent, call)))
            }
        };
        Value::Instance(class.clone(), scope, Rc::new(base))
    }

    fn enter(&mut self, function: &Arc<Function>, parent: ScopeId, arguments: &[Value]) -> Option<(ScopeId, Value)> {
        if self.steps > MAX_STEPS || self.entered.contains(&Arc::as_ptr(function)) {
            return None;
        }
        self.steps += 16;
        let scope = self.new_scope(self.scopes[parent].module.clone(), function.id, Some(parent));
        let given = function.parameters.iter().zip(arguments);
        self.scopes[scope].variables.extend(given.map(|(parameter, value)| (parameter.variable, value.clone())));
        self.entered.push(Arc::as_ptr(function));
        if self.collected.is_some() {
            function.calls.iter().for_each(|call| drop(self.call_term(call, scope)));
        }
        let result = self.evaluate(&function.returns, scope);
        self.entered.pop();
        Some((scope, result))
    }
}

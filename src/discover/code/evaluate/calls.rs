//! Calls: of the user's functions and classes, which are entered, and into packages, which are recorded.

use super::{Evaluator, MAX_STEPS};
use crate::discover::code::builtins;
use crate::discover::code::outline::{CallTerm, Class, Function, ModuleOutline, Term};
use crate::discover::code::value::{ActivationId, Closure, Foreign, ForeignCall, Value};
use std::rc::Rc;
use std::sync::Arc;

/// A scope costs more than a term does.
const STEPS_PER_CALL: usize = 16;

impl Evaluator<'_> {
    /// The calls into packages that loading `module` makes. `with_functions` adds those in functions that it does
    /// not call itself.
    pub fn foreign_calls(&mut self, module: &Arc<ModuleOutline>, with_functions: bool) -> Vec<Rc<Foreign>> {
        self.collected = Some(Vec::new());
        let top = self.top(module);
        self.make_calls(&module.body, top);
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

    fn make_calls(&mut self, function: &Function, scope: ActivationId) {
        for call in &function.calls {
            self.call_term(call, scope);
        }
    }

    pub(super) fn call_term(&mut self, call: &Arc<CallTerm>, from: ActivationId) -> Value {
        let scope = self.scope_of(call.owner, from);
        if let Some(known) = self.scopes[scope].results.get(&Arc::as_ptr(call)) {
            return known.clone();
        }
        let value = self.nested(|this| this.call(call, scope));
        self.scopes[scope].results.insert(Arc::as_ptr(call), value.clone());
        value
    }

    fn call(&mut self, call: &CallTerm, scope: ActivationId) -> Value {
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
        let (callee, file) = (self.unwrap_module(callee), self.scopes[scope].module.path.to_owned());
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
                if let Some(calls) = &mut self.collected {
                    calls.push(result.clone());
                }
                Value::Foreign(result)
            }),
            Value::Function(_) | Value::Class(..) => {
                let result = self.apply(callee, &call.arguments);
                builtins::folder_helper(&result, &call).unwrap_or(result)
            }
            // An unknown function that is given one of the user's is taken to wrap it.
            _ => {
                let wrapped = call.arguments.iter().find(|given| given.inner_function().is_some()).cloned();
                builtins::folder_helper(callee, &call).or(wrapped).unwrap_or_default()
            }
        }
    }

    fn construct(&mut self, class: &Arc<Class>, scope: ActivationId, arguments: &[Value]) -> Value {
        let (scope, base) = match &class.constructor {
            Some(constructor) => self.enter(constructor, scope, arguments).unwrap_or((scope, Value::Unknown)),
            None => {
                let parent = self.evaluate(&class.extends, scope);
                let call = ForeignCall {
                    arguments: arguments.into(),
                    file: self.scopes[scope].module.path.to_owned(),
                    offset: 0,
                };
                (scope, self.nested(|this| this.invoke(&parent, call)))
            }
        };
        Value::Instance(class.clone(), scope, Rc::new(base))
    }

    fn enter(
        &mut self,
        function: &Arc<Function>,
        parent: ActivationId,
        arguments: &[Value],
    ) -> Option<(ActivationId, Value)> {
        if self.steps > MAX_STEPS || self.entered.contains(&Arc::as_ptr(function)) {
            return None;
        }
        self.steps += STEPS_PER_CALL;
        let scope = self.new_scope(self.scopes[parent].module.clone(), function.id, Some(parent));
        let given = function.parameters.iter().zip(arguments);
        self.scopes[scope].variables.extend(given.map(|(parameter, value)| (parameter.variable, value.clone())));
        self.entered.push(Arc::as_ptr(function));
        if self.collected.is_some() {
            self.make_calls(function, scope);
        }
        let result = self.evaluate(&function.returns, scope);
        self.entered.pop();
        Some((scope, result))
    }
}

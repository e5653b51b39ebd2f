//! Functions and classes: their parameters, their results, and the names by which calls reach them.

use super::Collector;
use super::graph::{Address, ERRORS, FunctionSlot, NodeId, THIS};
use super::preferred_branch::PreferredBranch;
use crate::semantic::ast::{bare, call_of, is_named, key_of, member_of};
use crate::semantic::syntax::range;
use swc_common::Span;
use swc_ecma_ast::{ArrowFunctionBody, Class, ClassMember, Expr, Function, ParamOrTsParamProp, Pat, TsParamPropParam};
use swc_ecma_visit::VisitWith;

/// How many parameters are followed through an alias of a function.
const ALIASED_PARAMETERS: usize = 3;

pub struct FlowSignature {
    pub parameters: Vec<NodeId>,
    pub result: NodeId,
}

/// A `resolve` or a callback, which makes the argument at `position` the result of its promise or function.
pub struct Continuation {
    pub position: usize,
    pub result: NodeId,
}

pub fn is_error_name(name: &str) -> bool {
    let name = name.trim_start_matches('_').to_ascii_lowercase();
    name == "e" || name == "ex" || name.starts_with("err") || name.ends_with("err") || name.ends_with("error")
}

fn is_callback_name(name: &str) -> bool {
    matches!(name, "cb" | "done" | "next") || name.ends_with("allback")
}

impl Collector {
    fn signature<'a>(
        &mut self,
        span: Span,
        patterns: impl Iterator<Item = &'a Pat>,
        body: impl FnOnce(&mut Self),
    ) -> FlowSignature {
        let (mut parameters, result) = (Vec::new(), self.graph.fresh());
        for pattern in patterns {
            let node = self.pattern(pattern);
            if let Some(callback) = pattern.as_ident().filter(|name| is_callback_name(&name.sym)) {
                self.continuations.insert(callback.to_id(), Continuation { position: 1, result });
            }
            if parameters.is_empty() && pattern.as_ident().is_some_and(|name| is_error_name(&name.sym)) {
                self.receives_errors(node);
            }
            parameters.push(node);
        }
        self.graph.parameters.insert(range(span).end, parameters.clone());
        self.functions.push(result);
        body(self);
        self.functions.pop();
        FlowSignature { parameters, result }
    }

    pub(super) fn receives_errors(&mut self, node: NodeId) {
        let errors = self.graph.shared(ERRORS);
        self.graph.flow(errors, node);
    }

    pub(super) fn function(&mut self, function: &Function) -> FlowSignature {
        let patterns = function.params.iter().map(|parameter| &parameter.pat);
        let signature = self.signature(function.span, patterns, |this| function.body.visit_with(this));
        self.annotate(signature.result, function.return_type.as_deref());
        signature
    }

    /// Walks `expr` if it is written as a function.
    pub(super) fn written_function(&mut self, expr: &Expr) -> Option<FlowSignature> {
        match bare(expr) {
            Expr::Fn(written) => Some(self.function(&written.function)),
            Expr::Arrow(arrow) => Some(self.signature(arrow.span, arrow.params.iter(), |this| match &*arrow.body {
                ArrowFunctionBody::FunctionBody(body) => body.visit_with(this),
                ArrowFunctionBody::Expr(asked) if this.predicates.contains(&arrow.span) => {
                    this.condition(asked, PreferredBranch::TRUE);
                }
                ArrowFunctionBody::Expr(returned) => this.returns(returned),
            })),
            _ => None,
        }
    }

    pub(super) fn returns(&mut self, returned: &Expr) {
        let value = self.value(returned);
        if let Some(&result) = self.functions.last() {
            self.graph.flow(value, result);
        }
    }

    /// Walks an expression that should be a function, written in place or named.
    pub(super) fn callback(&mut self, expr: &Expr) -> Option<FlowSignature> {
        if let Some(signature) = self.written_function(expr) {
            return Some(signature);
        }
        match call_of(expr) {
            Some((callee, _)) if is_named(callee, "bind") => self.callback(member_of(callee)?.0),
            _ => {
                self.value(expr);
                self.address_of(expr).map(|address| self.signature_at(&address))
            }
        }
    }

    pub(super) fn signature_at(&mut self, address: &Address) -> FlowSignature {
        let positions = 0..ALIASED_PARAMETERS;
        let parameters =
            positions.map(|position| self.graph.slot(address, FunctionSlot::Parameter(position))).collect();
        FlowSignature { parameters, result: self.graph.slot(address, FunctionSlot::Result) }
    }

    /// Makes calls to `address` reach the function.
    pub(super) fn publish(&mut self, signature: &FlowSignature, address: &Address) {
        for (position, &parameter) in signature.parameters.iter().enumerate() {
            let slot = self.graph.slot(address, FunctionSlot::Parameter(position));
            self.graph.flow(slot, parameter);
        }
        let result = self.graph.slot(address, FunctionSlot::Result);
        self.graph.flow(signature.result, result);
    }

    /// Walks a value that is given the name `address`, and returns its node.
    pub(super) fn named_value(&mut self, value: &Expr, address: &Address) -> Option<NodeId> {
        if let Some(signature) = self.written_function(value) {
            self.publish(&signature, address);
            return None;
        }
        match bare(value) {
            Expr::Class(class) => {
                self.class(&class.class, address);
                return None;
            }
            Expr::Ident(_) if matches!(address, Address::Shared(_)) => {
                let signature = self.address_of(value).map(|aliased| self.signature_at(&aliased))?;
                self.publish(&signature, address);
            }
            _ => {}
        }
        self.value(value)
    }

    pub(super) fn class(&mut self, class: &Class, address: &Address) {
        for member in &class.body {
            match member {
                ClassMember::Constructor(constructor) => {
                    let patterns: Vec<Pat> = constructor.params.iter().map(|own| self.own_field(own)).collect();
                    let signature =
                        self.signature(constructor.span, patterns.iter(), |this| constructor.body.visit_with(this));
                    self.publish(&signature, address);
                }
                ClassMember::Method(method) => self.method(key_of(&method.key), &method.function),
                ClassMember::PrivateMethod(method) => self.method(Some(method.key.name.to_string()), &method.function),
                ClassMember::ClassProp(field) => self.class_field(key_of(&field.key), field.value.as_deref()),
                ClassMember::PrivateProp(field) => {
                    self.class_field(Some(field.key.name.to_string()), field.value.as_deref());
                }
                other => other.visit_children_with(self),
            }
        }
    }

    /// The pattern of a constructor's parameter, which in TypeScript may also declare a field.
    fn own_field(&mut self, parameter: &ParamOrTsParamProp) -> Pat {
        match parameter {
            ParamOrTsParamProp::Param(plain) => plain.pat.clone(),
            ParamOrTsParamProp::TsParamProp(property) => match &property.param {
                TsParamPropParam::Ident(name) => {
                    let (value, this) = (self.graph.binding(name.to_id()), self.graph.shared(THIS));
                    self.graph.store(value, this, &name.sym);
                    Pat::Ident(name.clone())
                }
                TsParamPropParam::Assign(defaulted) => Pat::Assign(defaulted.clone()),
            },
        }
    }

    pub(super) fn method(&mut self, name: Option<String>, function: &Function) {
        let signature = self.function(function);
        if let Some(name) = name {
            self.publish(&signature, &Address::Shared(name));
        }
    }

    fn class_field(&mut self, name: Option<String>, value: Option<&Expr>) {
        let (Some(name), Some(value)) = (name, value) else { return };
        self.remember(&name, value);
        let (value, this) = (self.named_value(value, &Address::Shared(name.clone())), self.graph.shared(THIS));
        self.graph.store(value, this, &name);
    }
}

//! Calls: those of the language and of well-known packages by what they do, the user's own by name.

mod known_functions;
mod known_methods;

use super::Collector;
use super::functions::{FlowSignature, is_error_name};
use super::graph::{Address, FunctionSlot, NodeId, TestKind, UsedAs};
use super::modules::ImportOrigin;
use super::preferred_branch::PreferredBranch;
use crate::semantic::ast::{bare, call_of, first_parameter, member_of, name_of, root_of, text_of};
use crate::semantic::syntax;
use swc_common::Spanned;
use swc_ecma_ast::{Expr, TsTypeParamInstantiation};

/// Methods of so many objects that a function of the user's with the same name is seldom the one meant.
const COMMON_METHODS: [&str; 16] = [
    "get", "set", "add", "delete", "put", "update", "query", "send", "log", "info", "warn", "error", "debug", "write",
    "end", "status",
];

struct HintedCall<'a> {
    name: &'a str,
    callee: &'a Expr,
    receiver: Option<&'a Expr>,
    arguments: Vec<&'a Expr>,
    result: NodeId,
}

/// Whether `expr` is only `a.b.c`, which can be walked twice.
fn is_path(expr: &Expr) -> bool {
    member_of(expr).map_or(bare(expr).is_ident(), |(owner, property)| !property.is_computed() && is_path(owner))
}

impl Collector {
    pub(super) fn call(&mut self, expr: &Expr, types: Option<&TsTypeParamInstantiation>) -> Option<NodeId> {
        if self.predicate(expr, PreferredBranch::EITHER) {
            return None;
        }
        let (callee, arguments) = call_of(expr)?;
        for spread in arguments.iter().filter(|argument| argument.spread.is_some() && is_path(&argument.expr)) {
            self.used(&spread.expr, UsedAs::List);
        }
        let name = name_of(callee).unwrap_or_default();
        let call = HintedCall {
            name: &name,
            callee,
            receiver: member_of(callee).map(|(receiver, _)| receiver),
            arguments: arguments.iter().map(|argument| &*argument.expr).collect(),
            result: self.graph.call(syntax::range(expr.span()).end),
        };
        if let (Some(given), "json") = (types.and_then(|all| all.params.first()), call.name) {
            self.apply_type(call.result, given);
        }
        let is_own = self.is_own(&call);
        if is_own || !(self.known_function(&call) || self.known_method(&call)) {
            self.other_call(&call, is_own);
        }
        Some(call.result)
    }

    /// Whether the callee is surely the user's, whatever well-known name it has.
    fn is_own(&self, call: &HintedCall) -> bool {
        match root_of(call.callee) {
            Expr::This(_) => call.receiver.is_some_and(|receiver| bare(receiver).is_this()),
            Expr::Ident(root) if call.receiver.is_none_or(|receiver| bare(receiver).is_ident()) => {
                let is_imported = matches!(self.origins.get(&root.to_id()), Some(ImportOrigin::Project(_)));
                let is_local = call.receiver.is_none() && !self.is_foreign(call.callee);
                (is_imported && !matches!(call.name, "parse" | "safeParse" | "validate")) || is_local
            }
            _ => false,
        }
    }

    /// Walks the arguments from `first` on, which no rule is about.
    fn remaining(&mut self, call: &HintedCall, first: usize) {
        call.arguments.iter().skip(first).for_each(|argument| _ = self.value(argument));
    }

    fn feed(&mut self, value: Option<NodeId>, function: &FlowSignature, position: usize) {
        if let Some(&parameter) = function.parameters.get(position) {
            self.graph.flow(value, parameter);
        }
    }

    fn other_call(&mut self, call: &HintedCall, is_own: bool) {
        let receiver = match call.receiver {
            Some(receiver) if !call.name.is_empty() => self.value(receiver),
            _ => self.used(call.callee, UsedAs::Called),
        };
        if let Some(receiver) = receiver {
            // `headers.get('name')` and `form.get('name')` read a field.
            let is_getter = matches!(call.name, "get" | "header");
            let key = call.arguments.first().filter(|_| is_getter).and_then(|key| text_of(key));
            let field = self.graph.field(receiver, key.as_deref().unwrap_or(call.name));
            if key.is_some() { self.graph.flow(field, call.result) } else { self.graph.mark(field, UsedAs::Called) }
        }
        // So does `header(event, 'x-name')`, though out of sight.
        for name in call.arguments.iter().filter_map(|argument| text_of(argument)) {
            self.maybe_header(&name, call.result);
        }
        if let (Some(table), "get", [key]) = (call.receiver, call.name, &call.arguments[..]) {
            let key = (member_of(key).is_some() || key.is_ident()).then(|| self.value(key)).flatten();
            self.graph.test(key, TestKind::KeyOf, self.operand(table), true);
        }
        let address = self.address_of(call.callee).filter(|_| is_own || !COMMON_METHODS.contains(&call.name));
        if let Some(address) = &address {
            self.graph.returned_by(address, call.result);
        }
        self.pass_arguments(call, address.as_ref(), 0);
    }

    fn pass_arguments(&mut self, call: &HintedCall, address: Option<&Address>, first: usize) {
        for (position, argument) in call.arguments.iter().enumerate().skip(first) {
            // What a callback gets is, to a stand-in, the call's result.
            if let Some(function) = self.written_function(argument) {
                let after_error = first_parameter(argument).is_some_and(|name| is_error_name(&name.sym));
                self.feed(Some(call.result), &function, usize::from(after_error));
                continue;
            }
            if let Some(named) = bare(argument).as_ident().filter(|_| position + 1 == call.arguments.len()) {
                let receiver = match self.continuations.get(&named.to_id()) {
                    Some(continuation) => continuation.result,
                    None => self.graph.slot(&Address::Binding(named.to_id()), FunctionSlot::Parameter(1)),
                };
                self.graph.flow(call.result, receiver);
            }
            let value = self.value(argument);
            let continuation = call.callee.as_ident().and_then(|callee| self.continuations.get(&callee.to_id()));
            match (continuation, address) {
                (Some(continuation), _) if continuation.position == position => {
                    self.graph.flow(value, continuation.result)
                }
                (None, Some(address)) => self.graph.pass(value, address, position, call.result),
                _ => {}
            }
        }
    }
}

//! Methods that tell what their receiver is: text, a list, a date, a promise or a schema.

use super::HintedCall;
use crate::analysis::hints::Collector;
use crate::analysis::hints::graph::{
    Address, ERRORS, FunctionSlot, ITEM, PARTS, SCALED, SUFFIX, TEXT, TestKind, UsedAs,
};
use crate::semantic::ast::{bare, call_of, is_function, is_named, member_of};
use swc_common::Spanned;
use swc_ecma_ast::Expr;

impl Collector {
    /// Walks the call if it is one of a method that tells what its receiver is.
    pub(super) fn known_method(&mut self, call: &HintedCall) -> bool {
        let Some(receiver) = call.receiver else { return false };
        let first = call.arguments.first().copied();
        let (usage, passes_on) = match (call.name, first) {
            ("then" | "catch" | "finally", _) => return self.reaction(call, receiver),
            (
                "map" | "forEach" | "filter" | "find" | "findLast" | "findIndex" | "some" | "every" | "flatMap"
                | "reduce" | "sort",
                Some(function),
            ) if !bare(function).is_object() && !bare(function).is_lit() => return self.iteration(call, receiver),
            ("parse" | "parseAsync" | "safeParse" | "validate" | "validateAsync" | "validateSync", Some(_)) => {
                return self.validation(call, receiver);
            }
            ("pop" | "shift" | "at", _) => return self.item_of(call, receiver),
            ("exec", Some(text)) if !self.is_foreign(receiver) => {
                self.value(receiver);
                let node = self.value(text);
                self.graph.test(node, TestKind::Matches, self.operand(receiver), true);
                self.pass_arguments(call, None, 1);
                return true;
            }
            ("push" | "unshift", Some(item)) => {
                let (list, item) = (self.value(receiver), self.value(item));
                self.graph.mark(list, UsedAs::List);
                list.into_iter().for_each(|list| self.graph.store(item, list, ITEM));
                return true;
            }
            ("toLowerCase" | "toUpperCase" | "toLocaleLowerCase" | "trim" | "replace" | "replaceAll", _) => {
                (Some(UsedAs::Text), true)
            }
            ("split" | "substring" | "substr" | "match" | "matchAll" | "charAt" | "padStart" | "localeCompare", _) => {
                (Some(UsedAs::Text), false)
            }
            ("slice" | "concat", _) => (Some(UsedAs::Sequence), true),
            ("join", _) if call.arguments.len() <= 1 => (Some(UsedAs::List), false),
            ("reverse" | "flat" | "splice", _) => (Some(UsedAs::List), true),
            ("toFixed", _) => (Some(UsedAs::Number), false),
            ("getTime" | "toISOString" | "toDate" | "toMillis", _) => (Some(UsedAs::Date), false),
            ("toString", _) => (Some(UsedAs::Printed), true),
            ("promise" | "toArray" | "lean" | "exec", None) => (None, true),
            ("transformToString" | "transformToByteArray", _) => (Some(UsedAs::Streamed), true),
            ("text", None) => (None, false),
            _ => return false,
        };
        let node = self.value(receiver);
        usage.into_iter().for_each(|usage| self.graph.mark(node, usage));
        if passes_on {
            self.graph.flow(node, call.result);
        }
        match (call.name, first.and_then(|first| self.operand(first))) {
            ("split", separator) => {
                self.graph.test(node, TestKind::Split, separator, true);
                self.graph.derive(node, PARTS, call.result);
            }
            ("getTime" | "toISOString" | "toDate" | "toMillis", _) => {
                let method = node.map(|node| self.graph.field(node, call.name));
                self.graph.mark(method, UsedAs::Called);
                self.graph.derive(node, SCALED, call.result);
            }
            ("text", _) => self.graph.derive(node, TEXT, call.result),
            ("match" | "matchAll", pattern) => self.graph.test(node, TestKind::Matches, pattern, true),
            ("replace" | "replaceAll", pattern) if call.arguments.get(1).is_some_and(|with| is_function(with)) => {
                self.graph.test(node, TestKind::Matches, pattern, true);
            }
            _ => {}
        }
        self.remaining(call, 0);
        true
    }

    fn item_of(&mut self, call: &HintedCall, receiver: &Expr) -> bool {
        let split = call_of(receiver).filter(|(callee, _)| is_named(callee, "split"));
        let (owner, step) = match split.and_then(|(callee, _)| member_of(callee)) {
            Some((text, _)) if call.name == "pop" => (text, SUFFIX),
            _ => (receiver, ITEM),
        };
        let owner = self.value(owner);
        self.graph.derive(owner, step, call.result);
        true
    }

    fn reaction(&mut self, call: &HintedCall, receiver: &Expr) -> bool {
        let promise = self.value(receiver);
        if call.name != "then" {
            self.graph.flow(promise, call.result);
        }
        for (position, argument) in call.arguments.iter().enumerate() {
            let Some(function) = self.callback(argument) else { continue };
            let is_fulfilment = call.name == "then" && position == 0;
            let value = if is_fulfilment { promise } else { Some(self.graph.shared(ERRORS)) };
            self.feed(value, &function, 0);
            self.graph.flow(function.result, call.result);
        }
        true
    }

    fn iteration(&mut self, call: &HintedCall, receiver: &Expr) -> bool {
        // `async.map(list, work)` and `_.forEach(list, work)` take the list first.
        let takes_list = call.arguments.len() > 1 && call.name != "reduce" && self.is_foreign(receiver);
        let (list, function) =
            if takes_list { (call.arguments[0], call.arguments[1]) } else { (receiver, call.arguments[0]) };
        let list = self.value(list);
        self.graph.mark(list, UsedAs::List);
        let item = list.map(|list| self.graph.field(list, ITEM));
        if matches!(call.name, "filter" | "find" | "findLast" | "findIndex" | "some" | "every") {
            self.predicates.insert(bare(function).span());
        }
        if let Some(function) = self.callback(function) {
            self.feed(item, &function, usize::from(call.name == "reduce"));
            match call.name {
                "map" => self.graph.store(function.result, call.result, ITEM),
                "flatMap" | "reduce" => self.graph.flow(function.result, call.result),
                _ => {}
            }
        }
        match call.name {
            "filter" | "sort" => self.graph.flow(list, call.result),
            "find" | "findLast" => self.graph.flow(item, call.result),
            _ => {}
        }
        self.remaining(call, 1 + usize::from(takes_list));
        true
    }

    fn validation(&mut self, call: &HintedCall, schema: &Expr) -> bool {
        self.value(schema);
        if let Some(checked) = self.value(call.arguments[0]) {
            self.apply_schema(checked, schema);
            self.graph.flow(checked, call.result);
            self.graph.store(checked, call.result, if call.name == "safeParse" { "data" } else { "value" });
            let own = self.graph.slot(&Address::Shared(call.name.to_owned()), FunctionSlot::Parameter(0));
            self.graph.flow(checked, own);
        }
        self.remaining(call, 1);
        true
    }
}

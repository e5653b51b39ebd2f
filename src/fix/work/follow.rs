//! Follows a promise from the call that makes it to the place where it is let go.

use super::{PromiseUse, Work, timer};
use crate::fix::response;
use crate::fix::text::Patch;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// An expression that is a promise of the work, or a list of such promises, once `conversion` is applied.
#[derive(Clone)]
pub struct PromiseFlow {
    pub node: Syntax,
    pub conversion: Patch,
    pub many: bool,
}

impl PromiseFlow {
    pub fn of(node: Syntax) -> Self {
        Self { node, conversion: Patch::default(), many: false }
    }

    pub fn to(&self, node: Syntax) -> Self {
        Self { node, ..self.clone() }
    }

    pub fn work(&self, usage: PromiseUse) -> Work {
        let shared = !matches!(
            usage,
            PromiseUse::Dropped(_) | PromiseUse::Obtainable(_) | PromiseUse::Buffered(_) | PromiseUse::Rest(..)
        );
        Work { expression: self.node, conversion: self.conversion.clone(), many: self.many, shared, usage }
    }

    /// The ways to see the work, by what the code around the expression does with it.
    pub fn onward(&self) -> Vec<Work> {
        let Some(parent) = self.node.parent() else { return Vec::new() };
        let link = self.node.next_link().filter(|link| link.is_reaction() || link.called() == "promise");
        if let Some(link) = link.filter(|_| !self.many) {
            return self.to(link).onward();
        }
        let holder = parent.child(Slot::Target).filter(|it| matches!(it.kind(), Kind::Identifier | Kind::Member));
        match (parent.kind(), self.node.slot()) {
            (Kind::Wrapper, _) => self.to(parent).onward(),
            (Kind::ExpressionStatement, _) => self.dropped(self.node),
            (Kind::Void, _) => self.dropped(parent),
            (Kind::Choice, Slot::Value) if is_discarded(parent) => vec![self.work(PromiseUse::Dropped(self.node))],
            (Kind::Choice, Slot::Value) => self.to(parent).onward(),
            (Kind::Await, _) if self.many || self.is_converted() => match is_discarded(parent) {
                true => self.dropped(parent),
                false => vec![self.work(PromiseUse::InExpression)],
            },
            (Kind::Await | Kind::Return, _) | (Kind::Function, Slot::Body) => self.out_of_function(),
            (Kind::Declarator | Kind::Assignment, Slot::Value) if matches!(parent.name(), "" | "=" | "??=" | "||=") => {
                let named = holder.map(|holder| self.work(PromiseUse::Named(holder)));
                named.into_iter().chain([self.work(PromiseUse::InExpression)]).collect()
            }
            (Kind::Property, Slot::Value) if !self.many => {
                let owner = parent.parent().and_then(Syntax::declared_as);
                let stored = owner.map(|owner| Work { many: true, ..self.work(PromiseUse::Stored(owner)) });
                stored.into_iter().chain([self.work(PromiseUse::InExpression)]).collect()
            }
            (Kind::Array, _) if !self.many => self.among(parent),
            (Kind::Spread, _) if parent.within(Kind::Array).is_some() => self.among(parent.parent().unwrap_or(parent)),
            (Kind::Spread, _) | (_, Slot::Argument) => self.passed(),
            _ => vec![self.work(PromiseUse::InExpression)],
        }
    }

    /// Whether the expression itself is no promise until it is converted.
    fn is_converted(&self) -> bool {
        self.conversion.wraps(self.node)
    }

    /// A drop in a callback of `then`, `forEach` or a timer may be part of a larger piece of lost work.
    fn dropped(&self, outer: Syntax) -> Vec<Work> {
        let work = self.work(PromiseUse::Dropped(outer));
        let callback = outer.function().filter(|function| function.passed_to().is_some());
        let is_last = outer.later().is_empty() && !outer.repeats() && outer.within(Kind::ExpressionStatement).is_some();
        let Some(callback) = callback.filter(|_| is_last) else { return vec![work] };
        let mut conversion = Patch::default();
        // With `noImplicitReturns`, TypeScript refuses a `return` on some paths only.
        let is_conditional = outer.statement().and_then(Syntax::parent) != callback.block();
        let needs_async = outer.tree.is_typescript() && is_conditional && callback.child(Slot::ReturnType).is_none();
        if let Some(at) = callback.async_at().filter(|_| needs_async && !callback.is_async()) {
            conversion.add_async(callback, at);
        }
        let keyword = if callback.is_async() || needs_async { "await" } else { "return" };
        let (open, close) = if self.many { (" Promise.all(", ")") } else { (" ", "") };
        let returned = work.hand_over(&mut conversion, &format!("{keyword}{open}"), close);
        let larger = returned.map(|()| PromiseFlow { node: outer, conversion, many: false }.through_callback(callback));
        let is_lost_too = |it: &Work| matches!(it.usage, PromiseUse::Dropped(_));
        larger.into_iter().flatten().filter(is_lost_too).chain([work]).collect()
    }

    /// The promise is awaited or returned, and so becomes part of the function's own.
    fn out_of_function(&self) -> Vec<Work> {
        let Some(function) = self.node.function() else { return Vec::new() };
        if let Some(response) = response::sent_before(self.node) {
            return self.rest(function, &response.following());
        }
        if is_listener(function) {
            return match function.block() {
                Some(body) => self.rest(function, &body.statements()),
                None => vec![self.work(PromiseUse::Dropped(self.node.within(Kind::Await).unwrap_or(self.node)))],
            };
        }
        let mut conversion = self.conversion.clone();
        if self.many {
            conversion.wrap(self.node, "Promise.all(", ")");
        }
        PromiseFlow { node: self.node, conversion, many: false }.through_callback(function)
    }

    fn through_callback(&self, function: Syntax) -> Vec<Work> {
        match (function.passed_to(), function.call()) {
            (Some(call), _) if call.is_reaction() => self.to(call).onward(),
            (Some(call), _) if call.is_timer() => timer::convert(call, self.conversion.clone()),
            (Some(call), _) if call.called() == "forEach" && call.is_iteration() => {
                each_to_map(call, self.conversion.clone())
            }
            (Some(call), _) if call.is_mapping() => PromiseFlow { many: true, ..self.to(call) }.onward(),
            (None, Some(call)) => self.to(call).onward(),
            _ => Vec::new(),
        }
    }

    /// The work is what `statements` do from their first `await` on.
    pub fn rest(&self, function: Syntax, statements: &[Syntax]) -> Vec<Work> {
        let waits = |node: Syntax| node.is(Kind::Await) || (node.is(Kind::Loop) && node.is_async());
        let first = statements.iter().find(|statement| statement.own_nodes().any(waits) || statement.holds(self.node));
        let (Some(&first), Some(&last)) = (first, statements.last()) else { return Vec::new() };
        let whole = self.node.parent().filter(|parent| first == last && first.child(Slot::Value) == Some(*parent));
        let mut work = match whole.filter(|_| first.is(Kind::ExpressionStatement)) {
            Some(awaited) => self.work(PromiseUse::Dropped(awaited)),
            None => self.work(PromiseUse::Rest(first, last)),
        };
        let waits_earlier = function.own_nodes().any(|node| waits(node) && node.start() < first.start());
        if is_listener(function) && !waits_earlier && function.child(Slot::ReturnType).is_none() {
            work.conversion.remove_async(function);
        }
        vec![work]
    }

    fn among(&self, array: Syntax) -> Vec<Work> {
        let alone = [self.work(PromiseUse::InExpression)];
        if array.children().any(is_deadline) {
            return alone.into();
        }
        PromiseFlow { many: true, ..self.to(array) }.onward().into_iter().chain(alone).collect()
    }

    fn passed(&self) -> Vec<Work> {
        let used = self.work(PromiseUse::InExpression);
        let Some(call) = self.node.within(Kind::Spread).unwrap_or(self.node).parent() else { return vec![used] };
        match (call.called(), call.receiver()) {
            ("push" | "unshift" | "add" | "set", Some(list)) => {
                vec![Work { many: true, ..self.work(PromiseUse::Stored(list)) }, used]
            }
            ("all" | "allSettled", _) if call.is_combinator() => {
                let whole = PromiseFlow { many: false, ..self.to(call) }.onward();
                whole.into_iter().filter(|work| !matches!(work.usage, PromiseUse::InExpression)).chain([used]).collect()
            }
            _ => vec![used],
        }
    }
}

/// A contender that only sets a time limit, and must not be waited for.
pub fn is_deadline(input: Syntax) -> bool {
    let value = input.value();
    let source = value.callee().and_then(Syntax::definition).unwrap_or(value);
    let is_sleep = matches!(value.called(), "setTimeout" | "sleep" | "delay" | "timeout" | "wait");
    is_sleep || source.walk().any(Syntax::is_timer)
}

/// `list.forEach(…)` as `list.map(…)`; `inner` holds the edits that make the callback return its work.
pub fn each_to_map(call: Syntax, inner: Patch) -> Vec<Work> {
    let Some(items) = call.receiver() else { return Vec::new() };
    let mut conversion = inner;
    conversion.rename_method(call, "map");
    let as_array = |open, close| {
        let mut conversion = conversion.clone();
        conversion.wrap(items, open, close);
        conversion
    };
    let takes_value_alone = call.child(Slot::Argument).is_some_and(|callback| callback.parameters().len() < 2);
    let conversions = match items.value().called() {
        "Set" | "Map" if !takes_value_alone => Vec::new(),
        "Set" => vec![as_array("Array.from(", ")")],
        "Map" => vec![as_array("Array.from(", ".values())")],
        _ if takes_value_alone => vec![conversion.clone(), as_array("Array.from(", ".values())")],
        _ => vec![conversion.clone()],
    };
    let flows = conversions.into_iter().map(|conversion| PromiseFlow { node: call, conversion, many: true });
    flows.flat_map(|flow| flow.onward()).collect()
}

pub fn is_discarded(expression: Syntax) -> bool {
    expression.parent().is_some_and(|parent| match parent.kind() {
        Kind::ExpressionStatement | Kind::Void => true,
        Kind::Wrapper => is_discarded(parent),
        Kind::Choice => expression.slot() == Slot::Value && is_discarded(parent),
        _ => false,
    })
}

/// Whether only event emitters call the function, and so ignore what it returns.
fn is_listener(function: Syntax) -> bool {
    let listens = |node: Syntax| node.passed_to().is_some_and(Syntax::is_listening);
    let name = function.parent().and_then(|parent| parent.child(Slot::Target)).filter(|it| it.is(Kind::Identifier));
    let uses: Vec<_> = name.into_iter().flat_map(|name| name.mentions().filter(move |&it| it != name)).collect();
    let unlistens =
        |node: Syntax| node.passed_to().is_some_and(|call| matches!(call.called(), "off" | "removeListener"));
    let is_exported = function.ancestors().take(3).any(|node| node.is(Kind::Export));
    listens(function) || (!uses.is_empty() && !is_exported && uses.iter().all(|&it| listens(it) || unlistens(it)))
}

//! Tells what kind of work a dropped call starts, and so how to get a promise of it.

use super::follow::{PromiseFlow, each_to_map, is_deadline, is_discarded};
use super::{PromiseUse, Work, callback, emitter, timer};
use crate::fix::context::DropSite;
use crate::fix::text::Patch;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// Calls that run an `async` callback and let go of its promise.
const IGNORE_PROMISES: [&str; 7] = ["forEach", "each", "forOwn", "filter", "some", "every", "find"];

pub fn interpretations(handle: Syntax, site: &DropSite) -> Vec<Work> {
    let mut node = handle.bare();
    while let Some(inner) = node.child(Slot::Value).filter(|_| is_transparent(node)) {
        node = inner.bare();
    }
    let plain = PromiseFlow::of(node);
    let made = node.value();
    if node.is_timer() {
        return timer::convert(node, Patch::default());
    }
    if IGNORE_PROMISES.contains(&node.called()) {
        let is_for_each = node.called() == "forEach" && node.is_iteration();
        let as_map = if is_for_each { each_to_map(node, Patch::default()) } else { Vec::new() };
        let callback = node.arguments().into_iter().find(|argument| argument.is_async());
        if callback.is_some() || !as_map.is_empty() {
            return [as_map, callback.map_or(Vec::new(), whole_body)].concat();
        }
    }
    if node.is_mapping() {
        return PromiseFlow { many: true, ..plain }.onward();
    }
    if node.is(Kind::Identifier) && made != node {
        return interpretations(made, site);
    }
    if node.is_combinator() {
        let inputs = node.child(Slot::Argument).map_or(Vec::new(), contenders);
        let whole = plain.onward().into_iter().filter(|work| !matches!(work.usage, PromiseUse::InExpression));
        let is_bare_race = matches!(node.called(), "race" | "any") && is_discarded(node);
        return if is_bare_race { inputs } else { whole.chain(inputs).collect() };
    }
    if node.called() == "emit" {
        return Vec::new();
    }
    if emitter::source(node).is_some() {
        return [emitter::convert(node), callback::convert(node)].concat();
    }
    if node.is_listening() {
        return Vec::new();
    }
    match callback::is_likely(node, site) {
        true => [callback::convert(node), plain.onward()].concat(),
        false => [plain.onward(), callback::convert(node)].concat(),
    }
}

fn is_transparent(node: Syntax) -> bool {
    matches!(node.kind(), Kind::Await | Kind::Void | Kind::ExpressionStatement | Kind::Return)
}

/// All that an `async` function does; it still returns a promise, though no longer one of that.
fn whole_body(function: Syntax) -> Vec<Work> {
    let Some(body) = function.child(Slot::Body) else { return Vec::new() };
    if body.is(Kind::Block) {
        let first = body.own_nodes().find(|node| node.is(Kind::Await)).and_then(|node| node.child(Slot::Value));
        return first.map_or(Vec::new(), |first| PromiseFlow::of(first).rest(function, &body.statements()));
    }
    let mut flow = PromiseFlow::of(body);
    flow.conversion.wrap(body, "(async () => ", ")()");
    vec![flow.work(PromiseUse::Dropped(body))]
}

/// The inputs of `Promise.race` and its kin.
fn contenders(inputs: Syntax) -> Vec<Work> {
    let all = PromiseFlow { many: true, ..PromiseFlow::of(inputs) };
    let value = inputs.value();
    if value.is(Kind::Array) && value.children().any(is_deadline) {
        let real = value.children().filter(|&input| !is_deadline(input));
        return real.map(|input| PromiseFlow::of(input).work(PromiseUse::InExpression)).collect();
    }
    let named = inputs.declaration().map(|name| all.to(value).work(PromiseUse::Named(name)));
    named.into_iter().chain([all.work(PromiseUse::InExpression)]).collect()
}

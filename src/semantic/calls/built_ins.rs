//! What the language's own functions and methods do with values.

use super::flow::{CallId, CallState, Cell, EVERY, Flow, NOTHING, Use};
use super::{How, Origin};
use crate::semantic::tree::{Kind, Slot};

/// The methods of text, numbers, dates, lists, maps, patterns, headers and bodies. None of them starts any work.
const DATA_METHODS: &str = "at concat entries every fill filter find findIndex findLast findLastIndex flat flatMap \
    forEach includes indexOf join keys lastIndexOf map pop push reduce reduceRight reverse shift slice some sort \
    splice toReversed toSorted unshift values add clear delete get getAll has set append charAt charCodeAt \
    codePointAt endsWith localeCompare match matchAll normalize padEnd padStart repeat replace replaceAll split \
    startsWith substr substring toLowerCase toUpperCase trim trimEnd trimStart test toString toFixed toJSON valueOf \
    toISOString toLocaleString toLocaleDateString getTime hasOwnProperty subarray json text arrayBuffer formData \
    blob clone then catch finally bind call apply";

pub fn is_data_method(name: &str) -> bool {
    static NAMES: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
        std::sync::LazyLock::new(|| DATA_METHODS.split_whitespace().collect());
    NAMES.contains(name)
}

impl Flow {
    /// Applies what the call would do if it were the built-in that it is named as. Returns whether that is all that
    /// it can do with its arguments; `map.get()` may just as well be a package's, which calls the function it is given.
    pub(super) fn apply_built_in(&mut self, call: CallId) -> bool {
        let CallState { at, receiver, result, .. } = self.calls[call];
        let arguments: Vec<_> = self.calls[call].arguments.iter().map(|(cell, _)| *cell).collect();
        let [first, second] = [0, 1].map(|position| arguments.get(position).copied().unwrap_or(NOTHING));
        let node = at.node;
        let callback = |how, argument, result| Use::Callback { call, how, argument, result };
        let owner = node.receiver().map(|owner| owner.bare()).filter(|owner| owner.is_global()).map(|it| it.name());
        let is_global = node.callee().is_some_and(|callee| callee.is_global());
        let gives = match (owner, node.called()) {
            (_, "Promise") if is_global => {
                let settlers = self.coming_from(Origin::Global("Promise"), at, None);
                let settlers = self.holding(settlers);
                self.watch(first, callback(How::Executor, settlers, NOTHING));
                NOTHING
            }
            (_, "Proxy") if is_global => {
                let trap = self.read(second, "get", at);
                self.watch(trap, callback(How::Executor, first, result));
                first
            }
            (_, "Map" | "Set" | "WeakMap") if is_global => self.flattened(call, first),
            _ if node.is_timer() => {
                self.watch(first, callback(How::Timer, NOTHING, NOTHING));
                NOTHING
            }
            (Some("Promise"), "race" | "any") => self.read(first, EVERY, at),
            (Some("Promise"), _) | (Some("Object"), "freeze" | "seal" | "create") => first,
            (Some("Object"), "values" | "entries" | "fromEntries") => self.flattened(call, first),
            (Some("Object"), "assign") => {
                arguments.iter().skip(1).for_each(|&source| self.watch(first, Use::InheritsFrom(source)));
                first
            }
            (Some("Object"), "defineProperty") => {
                let name = node.arguments().get(1).filter(|it| it.is(Kind::String)).map_or("", |name| name.name());
                let descriptor = arguments.get(2).copied().unwrap_or(NOTHING);
                let (from, getter) = (self.read(descriptor, "value", at), self.read(descriptor, "get", at));
                self.watch(getter, callback(How::Executor, NOTHING, from));
                self.watch(first, Use::Write { name, from });
                first
            }
            (Some("Array"), "from") => {
                let items = self.read(first, EVERY, at);
                let mapped = if second == NOTHING { items } else { self.cell() };
                self.watch(second, callback(How::Mapping, items, mapped));
                self.list_of(mapped)
            }
            (Some("Reflect"), "get") => self.read(first, EVERY, at),
            _ if node.receiver().is_none() || !node.is(Kind::Call) => return false,
            (_, name) if node.is_reaction() => {
                let argument = if name == "then" { receiver } else { NOTHING };
                arguments.iter().for_each(|&it| self.watch(it, callback(How::Reaction, argument, result)));
                if name == "then" { NOTHING } else { receiver }
            }
            (_, "bind") => receiver,
            (_, name @ ("call" | "apply")) => {
                let rest = self.union(arguments.iter().skip(1).copied());
                let passed = if name == "apply" { self.read(rest, EVERY, at) } else { rest };
                self.watch(receiver, callback(How::Called, passed, result));
                return false;
            }
            _ if node.is_iteration() => return self.iterate(call, first),
            (_, name) => {
                self.use_collection(call, name, &arguments);
                return false;
            }
        };
        self.link(gives, result);
        true
    }

    /// The values of an object or a list, or of a list of pairs, as a new collection.
    fn flattened(&mut self, call: CallId, source: Cell) -> Cell {
        let CallState { at, .. } = self.calls[call];
        let mut items = self.read(source, EVERY, at);
        if matches!(at.node.called(), "Map" | "fromEntries") {
            items = self.read(items, EVERY, at);
        }
        if at.node.called() == "entries" {
            items = self.list_of(items);
        }
        self.list_of(items)
    }

    fn iterate(&mut self, call: CallId, function: Cell) -> bool {
        let CallState { at, receiver, result, .. } = self.calls[call];
        let (argument, returned) = (self.read(receiver, EVERY, at), self.cell());
        let how = if at.node.is_mapping() { How::Mapping } else { How::Iteration };
        self.watch(function, Use::Callback { call, how, argument, result: returned });
        let gives = match at.node.called() {
            "map" | "flatMap" => self.list_of(returned),
            "find" => argument,
            "reduce" => returned,
            "filter" => receiver,
            _ => NOTHING,
        };
        self.link(gives, result);
        // `Model.find({ id })` is no iteration.
        at.node.child(Slot::Argument).is_some_and(|it| !it.bare().is(Kind::Object))
    }

    fn use_collection(&mut self, call: CallId, method: &str, arguments: &[Cell]) {
        let CallState { receiver, result, .. } = self.calls[call];
        match method {
            "push" | "unshift" | "add" | "set" => {
                let items = self.union(arguments.iter().copied());
                self.watch(receiver, Use::Collects(items));
            }
            "get" | "at" | "pop" | "shift" => self.watch(receiver, Use::Yields(result)),
            "slice" | "splice" | "concat" | "sort" | "reverse" | "flat" | "values" | "entries" => {
                let items = self.cell();
                self.watch(receiver, Use::Yields(items));
                let items = if method == "entries" { self.list_of(items) } else { items };
                let copy = self.list_of(items);
                self.link(copy, result);
            }
            _ => {}
        }
    }
}

//! What a call does with values, for each kind of callee.

use super::flow::{At, Body, BodyId, CallId, CallState, Cell, EVERY, Flow, ForeignValue, NOTHING, Shape, Use, ValueId};
use super::{How, Origin, Syntax, is_data_method};
use crate::semantic::Module;
use crate::semantic::tree::{Kind, Slot};

/// A wrapper gets a body for each call of it, so that what one caller passes does not reach another.
const MAX_NESTED_COPIES: usize = 4;
const MAX_BODIES: usize = 40_000;
/// A function this short that passes a parameter on is taken for a wrapper.
const WRAPPER_BYTES: usize = 400;
/// How deep in an argument a package looks for functions: `tools.search.execute`, `resolvers.Query.user`.
const GIVEN_DEPTH: usize = 4;

impl Body {
    pub(super) fn new(node: Syntax, module: &'static Module) -> Self {
        let (parameters, calls, loads, ends) = Default::default();
        let (arguments, this, result) = (NOTHING, NOTHING, NOTHING);
        Self { node, module, outer: None, copies: 0, parameters, arguments, this, result, calls, loads, ends }
    }
}

fn takes_functions(function: Syntax) -> bool {
    let is_small = function.text().len() < WRAPPER_BYTES;
    let is_called = |name: Syntax| {
        name.call().is_some() || name.next_link().is_some_and(|call| matches!(call.called(), "call" | "apply"))
    };
    let names = function.children_in(Slot::Parameter).flat_map(Syntax::declared_names);
    let is_wrapper = is_small && function.walk().skip(1).any(|it| it.is(Kind::Function) || it.is(Kind::Call));
    let passes_on = |name: Syntax| is_wrapper && name.passed_to().is_some_and(|call| call.is_returned());
    names.flat_map(Syntax::mentions).any(|name| is_called(name) || passes_on(name))
}

fn is_given_function(call: Syntax) -> bool {
    let is_function = |value: Syntax| value.bare().definition().is_some();
    let has_method = |object: Syntax| object.children().filter_map(|it| it.child(Slot::Value)).any(is_function);
    call.children_in(Slot::Argument).any(|it| is_function(it) || it.is(Kind::Object) && has_method(it))
}

impl Flow {
    fn add_call(&mut self, at: At, receiver: Cell, arguments: Vec<(Cell, bool)>) -> CallId {
        let (bodies, foreign, given, results) = Default::default();
        let (result, callee, is_built_in) = (self.cell(), NOTHING, false);
        self.calls.push(CallState {
            at,
            callee,
            receiver,
            arguments,
            result,
            is_built_in,
            bodies,
            foreign,
            given,
            results,
        });
        self.bodies[at.body].calls.push(self.calls.len() - 1);
        self.calls.len() - 1
    }

    pub(super) fn evaluate_call(&mut self, at @ At { node, body }: At) -> Cell {
        let Some(written) = node.callee() else { return NOTHING };
        let (receiver, callee) = match written.kind() {
            Kind::Member => {
                let receiver = self.member_owner(At { node: written, body });
                (receiver, self.member_of(receiver, At { node: written, body }))
            }
            // A lower-case tag is no variable.
            _ if node.is(Kind::Element) && written.is_global() => (NOTHING, NOTHING),
            _ => (NOTHING, self.evaluate(written, body)),
        };
        node.children_in(Slot::Other).for_each(|attribute| _ = self.evaluate(attribute, body));
        let arguments = node.children_in(Slot::Argument).map(|it| (self.evaluate(it, body), it.is(Kind::Spread)));
        let arguments = arguments.collect();
        let call = self.add_call(at, receiver, arguments);
        if let Some(import) = self.bodies[body].module.import_at(node).filter(|_| node.is(Kind::Call)) {
            self.calls[call].is_built_in = true;
            return self.imported(import, at);
        }
        self.calls[call].is_built_in = node.is(Kind::Element) || self.apply_built_in(call);
        self.calls[call].callee = callee;
        self.watch(callee, Use::Callee(call));
        self.calls[call].result
    }

    /// The body that a call of the closure runs.
    pub(super) fn body_for(&mut self, closure: ValueId, call: Option<CallId>) -> Option<BodyId> {
        let Shape::Function { node, made_in } = self.shapes[closure] else { return None };
        let caller = call.map(|call| self.calls[call].at);
        let copies = caller.map_or(0, |at| self.bodies[at.body].copies + 1);
        let is_wrapper = *self.takes_functions.entry(node).or_insert_with(|| takes_functions(node));
        let has_room = copies <= MAX_NESTED_COPIES && self.bodies.len() < MAX_BODIES;
        let own = call.filter(|_| has_room && caller.is_some_and(|at| is_wrapper || is_given_function(at.node)));
        if let Some(&body) = self.entered.get(&(closure, own)) {
            return Some(body);
        }
        self.entered.insert((closure, own), self.bodies.len());
        let body = Body {
            outer: Some(made_in),
            copies: if own.is_some() { copies } else { 0 }.max(self.bodies[made_in].copies),
            parameters: node.children_in(Slot::Parameter).map(|_| self.cell()).collect(),
            arguments: self.cell(),
            this: self.cell(),
            result: self.cell(),
            ..Body::new(node, self.bodies[made_in].module)
        };
        Some(self.enter(body))
    }

    fn pass(&mut self, body: BodyId, arguments: &[(Cell, bool)]) {
        let Body { node, arguments: all, .. } = self.bodies[body];
        let parameters = self.bodies[body].parameters.clone();
        let rest = node.children_in(Slot::Parameter).position(|it| it.is(Kind::Spread)).unwrap_or(usize::MAX);
        for (position, &(argument, is_spread)) in arguments.iter().enumerate() {
            let taking = parameters.iter().skip(position.min(rest)).take(if is_spread { usize::MAX } else { 1 });
            taking.chain([&all]).for_each(|&parameter| self.link(argument, parameter));
        }
    }

    /// Returns whether the call was not yet known to run the body.
    fn connect(&mut self, call: CallId, body: BodyId, how: How) -> bool {
        let is_new = !self.calls[call].bodies.contains(&(body, how));
        self.calls[call].bodies.extend(is_new.then_some((body, how)));
        is_new
    }

    pub(super) fn call_value(&mut self, call: CallId, value: ValueId, how: How) {
        let CallState { at, receiver, result, is_built_in, .. } = self.calls[call];
        let constructs = at.node.is(Kind::New);
        match self.shapes[value] {
            Shape::Function { node, .. } => {
                let how = if at.node.is(Kind::Element) { How::Given } else { how };
                let Some(body) = self.body_for(value, Some(call)) else { return };
                self.connect(call, body, how);
                if how != How::Guessed {
                    self.pass(body, &self.calls[call].arguments.clone());
                    self.link(receiver, self.bodies[body].this);
                }
                self.link(self.bodies[body].result, result);
                if constructs && node.name() != "constructor" {
                    self.add(self.bodies[body].this, value);
                    self.add(result, value);
                }
            }
            Shape::Class { .. } if constructs || at.node.callee().is_some_and(|it| it.is(Kind::Super)) => {
                self.add(result, value);
                let class = self.holding(value);
                let constructor = self.read(class, "constructor", at);
                self.watch(constructor, Use::Callee(call));
            }
            Shape::Foreign(foreign) => {
                let gives = self.derived(value, foreign, "()", at);
                let is_first = self.calls[call].foreign.is_empty();
                self.calls[call].foreign.push(value);
                self.calls[call].results.push(gives);
                if !(is_built_in && matches!(foreign.origin, Origin::Global(_)) || at.node.is_reaction()) {
                    self.add(result, gives);
                }
                if is_first && !is_built_in && calls_its_arguments(at.node, foreign) {
                    let depth = if matches!(foreign.origin, Origin::Package(_)) { GIVEN_DEPTH } else { 1 };
                    let arguments = self.calls[call].arguments.clone();
                    arguments.into_iter().for_each(|(cell, _)| self.watch(cell, Use::Given { call, depth }));
                }
            }
            _ => {}
        }
    }

    pub(super) fn call_back(&mut self, call: CallId, value: ValueId, how: How, argument: Cell, result: Cell) {
        if let Some(body) = self.body_for(value, None) {
            self.connect(call, body, how);
            self.pass(body, &[(argument, matches!(how, How::Called | How::Executor))]);
            self.link(self.bodies[body].result, result);
        } else if let Some(foreign) = self.as_foreign(value) {
            let gives = self.derived(value, foreign, "()", self.calls[call].at);
            self.calls[call].given.push(value);
            self.add(result, gives);
        }
    }

    pub(super) fn call_getter(&mut self, getter: ValueId, owner: ValueId, into: Cell, at: At) {
        let receiver = self.holding(owner);
        let call = self.add_call(at, receiver, Vec::new());
        self.call_value(call, getter, How::Called);
        self.link(self.calls[call].result, into);
    }

    /// Passes a body what foreign code would.
    pub(super) fn pass_foreign(&mut self, body: BodyId, caller: Option<ValueId>, at: At) {
        let origin = caller.and_then(|caller| self.as_foreign(caller)).map_or(Origin::Platform, |it| it.origin);
        let count = self.bodies[body].parameters.len().max(1);
        let argument = |position| {
            let from = caller.map(|caller| (caller, "()"));
            let value =
                self.foreign(at, "(argument)", ForeignValue { origin, from, at: at.node, argument: Some(position) });
            (self.holding(value), false)
        };
        let arguments: Vec<_> = (0..count).map(argument).collect();
        self.pass(body, &arguments);
    }

    pub(super) fn give(&mut self, call: CallId, value: ValueId, depth: usize) {
        if !self.given.insert((call, value)) {
            return;
        }
        let at = self.calls[call].at;
        match self.shapes[value] {
            Shape::Function { .. } => {
                let Some(body) = self.body_for(value, None) else { return };
                self.connect(call, body, How::Given);
                self.pass_foreign(body, self.calls[call].foreign.first().copied(), at);
                self.watch(self.bodies[body].result, Use::Returned { call });
            }
            Shape::Object | Shape::List if depth > 0 => {
                let owner = self.holding(value);
                let members = self.read(owner, EVERY, at);
                self.watch(members, Use::Given { call, depth: depth - 1 });
                let contexts = self.fields(value).into_iter().filter(|(name, _)| matches!(*name, "ctx" | "context"));
                contexts.for_each(|(_, context)| self.watch(context, Use::Returned { call }));
            }
            Shape::Foreign(_) => self.calls[call].given.push(value),
            _ => {}
        }
    }

    pub(super) fn give_back(&mut self, call: CallId, value: ValueId) {
        match self.shapes[value] {
            Shape::Function { .. } => self.give(call, value, 0),
            Shape::Object => {
                for (name, field) in self.fields(value) {
                    let deposit = self.deposit(name);
                    self.link(field, deposit);
                }
            }
            _ => {}
        }
        // `await transaction(work)` gives what its function does.
        let is_awaited = self.calls[call].at.node.wrapped().within(Kind::Await).is_some();
        if is_awaited && !matches!(self.shapes[value], Shape::Function { .. }) {
            self.add(self.calls[call].result, value);
        }
    }

    /// Propagates values, and then makes the best of each call whose callee is not known.
    pub(super) fn solve(&mut self) {
        self.propagate();
        while self.settled_calls < self.calls.len() {
            let call = self.settled_calls;
            self.settled_calls += 1;
            let CallState { at, is_built_in, ref bodies, ref foreign, callee, .. } = self.calls[call];
            let is_known = !bodies.iter().all(|(_, how)| *how == How::Given) || is_built_in;
            let is_class = |&value: &ValueId| matches!(self.shapes[value], Shape::Class { .. });
            if is_known || self.values(callee).iter().any(is_class) {
                continue;
            }
            let is_argument = |&value: &ValueId| self.as_foreign(value).is_some_and(|it| it.argument.is_some());
            let may_be_users = foreign.iter().all(is_argument);
            if foreign.is_empty() {
                let owner = self.coming_from(Origin::Unknown, at, None);
                let named = ForeignValue { origin: Origin::Unknown, from: None, at: at.node, argument: None };
                let unknown = self.derived(owner, named, at.node.called(), at);
                self.call_value(call, unknown, How::Called);
            }
            if may_be_users && at.node.receiver().is_some() && !is_data_method(at.node.called()) {
                let namesakes = self.methods.get(at.node.called()).cloned().unwrap_or_default();
                namesakes.into_iter().for_each(|method| self.call_value(call, method, How::Guessed));
            }
            self.propagate();
        }
    }
}

fn calls_its_arguments(call: Syntax, callee: ForeignValue) -> bool {
    match callee.origin {
        Origin::Global(name) => !matches!(name, "console" | "JSON" | "Response" | "Object" | "Array" | "Error"),
        // React runs effects and event handlers only in the browser.
        Origin::Package("react" | "preact/hooks") => !call.called().starts_with("use"),
        _ => true,
    }
}

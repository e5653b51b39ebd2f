//! Which bodies a handler can get to.
//!
//! A function that is given to a package while modules load is only *held*, as `app.get('/x', route)` is by `app`.
//! It is reached once the handler is, or uses, a value that holds it. A value that takes the handler's requests also leads
//! to what it was given to, as `receiver` does to the listeners of `new App({ receiver })`.

use super::flow::{BodyId, CallId, Flow, ValueId};
use super::{Calls, Edge, How, Origin, Syntax};
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a client says of its own connection, at times that no invocation chooses.
const CONNECTION_EVENTS: [&str; 8] =
    ["error", "close", "end", "connect", "connected", "ready", "reconnecting", "disconnected"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Loading,
    Invocation,
}

/// Where a traversal begins.
#[derive(Clone, Copy)]
pub(super) enum Root {
    Body(BodyId, Phase),
    /// The handler is this foreign value.
    Holder(ValueId),
    /// The handler is what this call registers with the platform.
    Registration(CallId),
}

pub(super) struct Traversal<'a> {
    flow: &'a Flow,
    /// Whether a call has been seen to run, which makes guesses about its callee needless.
    has_run: &'a dyn Fn(Syntax) -> bool,
    pub calls: Calls,
    visited: FxHashSet<(BodyId, Phase)>,
    waiting: Vec<(BodyId, Phase)>,
    edges: FxHashSet<Edge>,
    holdings: FxHashMap<ValueId, Vec<CallId>>,
    /// Each value that an invocation uses, with the first call that does.
    used: FxHashMap<ValueId, Option<Syntax>>,
    released: FxHashSet<(CallId, Option<Syntax>)>,
    /// For each value, those that it was given to while modules loaded, and that may have attached themselves to it.
    attached: FxHashMap<ValueId, Vec<ValueId>>,
    /// The calls that pass on what the platform gave the handler.
    dispatches: FxHashSet<Syntax>,
}

impl<'a> Traversal<'a> {
    pub fn from(flow: &'a Flow, roots: &[Root], has_run: &'a dyn Fn(Syntax) -> bool) -> Calls {
        let (calls, visited, waiting, edges, holdings, used, released, attached, dispatches) = Default::default();
        let mut traversal =
            Self { flow, has_run, calls, visited, waiting, edges, holdings, used, released, attached, dispatches };
        for &root in roots {
            match root {
                Root::Body(body, phase) => traversal.waiting.push((body, phase)),
                Root::Holder(value) => traversal.use_value(value, None),
                Root::Registration(call) => traversal.release(call, None),
            }
            while let Some((body, phase)) = traversal.waiting.pop() {
                traversal.visit(body, phase);
            }
        }
        traversal.calls
    }

    fn visit(&mut self, id: BodyId, phase: Phase) {
        if !self.visited.insert((id, phase)) {
            return;
        }
        let body = &self.flow.bodies[id];
        if self.calls.reached.insert(body.node) {
            self.calls.functions.push(body.node);
            self.calls.modules.extend(body.outer.is_none().then_some(body.module));
        }
        self.calls.ends.extend(&body.ends);
        for &(import, module) in body.loads.iter().rev() {
            self.follow(import, module, How::Loaded, Phase::Loading);
        }
        body.calls.iter().for_each(|&call| self.visit_call(call, phase));
    }

    fn follow(&mut self, call: Syntax, body: BodyId, how: How, phase: Phase) {
        self.waiting.push((body, phase));
        let edge = Edge { call, function: self.flow.bodies[body].node, how };
        if self.edges.insert(edge) {
            self.calls.callees.entry(call).or_default().push(edge);
            self.calls.callers.entry(edge.function).or_default().push(edge);
        }
    }

    fn visit_call(&mut self, id: CallId, phase: Phase) {
        let call = &self.flow.calls[id];
        let node = call.at.node;
        let known = self.calls.foreign.entry(node).or_default();
        for &value in &call.foreign {
            if !known.contains(&value) {
                known.push(value);
            }
        }
        let is_later = |&value: &ValueId| self.flow.as_foreign(value).is_some_and(|it| it.argument > Some(0));
        if call.arguments.iter().any(|&(cell, _)| self.flow.values(cell).iter().any(is_later)) {
            self.calls.passing_later_arguments.insert(node);
        }
        let mut callees =
            call.bodies.iter().filter(|(_, how)| *how == How::Called).map(|&(it, _)| self.flow.bodies[it].node);
        if callees.next().is_some_and(|first| callees.any(|other| other != first)) {
            self.calls.ambiguous.insert(node);
        }
        for &(body, how) in &call.bodies {
            match how {
                How::Given if phase == Phase::Loading => {}
                How::Guessed if (self.has_run)(node) => {}
                _ => self.follow(node, body, how, phase),
            }
        }
        if phase == Phase::Invocation {
            let is_event = |&value: &ValueId| {
                self.flow.as_foreign(value).is_some_and(|it| it.origin == Origin::Platform && it.from.is_none())
            };
            if call.arguments.first().is_some_and(|&(cell, _)| self.flow.values(cell).iter().any(is_event)) {
                self.dispatches.insert(node);
            }
            call.foreign.iter().chain(&call.given).for_each(|&value| self.use_value(value, Some(node)));
        } else if !call.given.is_empty() || call.bodies.iter().any(|(_, how)| *how == How::Given) {
            self.hold(id);
        }
    }

    /// The foreign value and those that it was taken from.
    fn lineage(&self, value: ValueId) -> impl Iterator<Item = ValueId> + use<'a> {
        let flow = self.flow;
        std::iter::successors(Some(value), move |&value| Some(flow.as_foreign(value)?.from?.0))
    }

    fn hold(&mut self, id: CallId) {
        let call = &self.flow.calls[id];
        let node = call.at.node;
        let event = node.child(Slot::Argument).filter(|_| node.is_listening()).map_or("", Syntax::name);
        if CONNECTION_EVENTS.contains(&event) {
            return;
        }
        let mut holders = call.results.clone();
        let is_made =
            |value: &ValueId| self.flow.as_foreign(*value).is_some_and(|it| matches!(it.from, Some((_, "()"))));
        if let Some(statement) = node.last_link().wrapped().within(Kind::ExpressionStatement) {
            let made_at = |value: &ValueId| self.flow.as_foreign(*value).map(|foreign| foreign.at);
            let is_outside = |value: &ValueId| made_at(value).is_some_and(|at| !statement.holds(at));
            let receivers = self.flow.values(call.receiver).iter().chain(&call.foreign);
            let owners = receivers.filter_map(|&value| self.lineage(value).filter(is_outside).find(is_made));
            holders.extend(owners);
        }
        for given in call.given.iter().copied().filter(is_made) {
            self.attached.entry(given).or_default().extend(&holders);
        }
        for holder in holders {
            self.holdings.entry(holder).or_default().push(id);
            if let Some(&user) = self.used.get(&holder) {
                self.release(id, user);
            }
        }
    }

    fn use_value(&mut self, value: ValueId, user: Option<Syntax>) {
        // The context that a route is given does not lead to the other routes of its router.
        let flow = self.flow;
        let is_argument = move |value: &ValueId| flow.as_foreign(*value).is_some_and(|it| it.argument.is_some());
        let is_of_argument = is_argument(&value);
        for value in self.lineage(value).take_while(|it| !is_of_argument || is_argument(it)) {
            self.used.entry(value).or_insert(user);
            for call in self.holdings.get(&value).cloned().unwrap_or_default() {
                self.release(call, user);
            }
            if user.is_none_or(|user| self.dispatches.contains(&user)) {
                self.attached.remove(&value).into_iter().flatten().for_each(|other| self.use_value(other, user));
            }
        }
    }

    /// Reaches what a call holds, on behalf of the call that uses it.
    fn release(&mut self, id: CallId, user: Option<Syntax>) {
        if !self.released.insert((id, user)) {
            return;
        }
        let call = &self.flow.calls[id];
        for &(body, _) in call.bodies.iter().filter(|(_, how)| *how == How::Given) {
            self.follow(call.at.node, body, How::Given, Phase::Invocation);
            match user {
                Some(user) => self.follow(user, body, How::Held, Phase::Invocation),
                None => _ = self.calls.served.insert(self.flow.bodies[body].node),
            }
        }
        call.given.iter().for_each(|&value| self.use_value(value, user));
    }
}

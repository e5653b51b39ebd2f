//! Which calls may run after the response has gone, in a handler that responds by a call such as `res.end()`.

use super::fate::{Fate, fate};
use crate::semantic::CallGraph;
use crate::semantic::calls::{ForeignCallee, How, Origin, Syntax};
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::FxHashSet;

const RESPONDS: &str = "end send json jsonp sendStatus sendFile redirect render succeed fail done";

fn is_response(callee: &ForeignCallee) -> bool {
    let is_callback = callee.path.last().is_none_or(|step| *step == "()") && callee.argument > Some(0);
    let is_on_response = callee.argument > Some(0) || callee.path.contains(&"res") || callee.name() == "done";
    is_callback || callee.argument.is_some() && is_on_response && RESPONDS.split(' ').any(|it| it == callee.name())
}

/// Whether the call itself may give the caller its answer.
pub fn responds(graph: &CallGraph, call: Syntax) -> bool {
    let is_awaited = fate(call, false) == Fate::Awaited;
    // In Koa and its kin, `await next()` only runs the inner handlers.
    let is_direct = |callee: ForeignCallee| is_response(&callee) && !(is_awaited && call.receiver().is_none());
    let is_foreign = |callee: ForeignCallee| !matches!(callee.origin, Origin::Global(_));
    let hands_on = || graph.foreign_callees(call).any(is_foreign) || call.is_reaction();
    // A listener's own `ack()` answers the sender, as in Slack's Bolt.
    let acknowledges = call.called() == "ack" && call.receiver().is_none();
    acknowledges
        || graph.foreign_callees(call).any(is_direct)
        || !is_awaited && graph.passes_later_argument(call) && hands_on()
}

/// The calls that may come after one of `responses`, in its own function or in a caller.
pub fn calls_after(graph: &CallGraph, responses: &[Syntax]) -> FxHashSet<Syntax> {
    let mut waiting = responses.to_vec();
    let (mut responding, mut late) = (FxHashSet::default(), FxHashSet::default());
    while let Some(call) = waiting.pop() {
        let around = || call.ancestors().take_while(|it| !it.is(Kind::Function));
        let loops: Vec<_> = around().filter(|it| it.is(Kind::Loop)).flat_map(Syntax::own_nodes).collect();
        let catches = around().find(|it| it.is(Kind::Try)).into_iter().flat_map(|it| it.children_in(Slot::Catch));
        let same_statement = call.statement().into_iter().flat_map(Syntax::own_nodes);
        let beside = same_statement.filter(|it| it.start() >= call.end());
        let is_last = call.statement().is_some_and(Syntax::is_exit);
        let again = loops.into_iter().chain(catches.flat_map(Syntax::own_nodes)).filter(|_| !is_last);
        let after = call.later().into_iter().chain(again).chain(beside);
        late.extend(after.filter(|it| matches!(it.kind(), Kind::Call | Kind::New | Kind::Tagged)));
        if responding.insert(call.scope()) {
            let callers = graph.callers(call.scope()).iter().filter(|edge| edge.how != How::Loaded);
            waiting.extend(callers.map(|edge| edge.call).filter(|call| call.function().is_some()));
        }
    }
    late
}

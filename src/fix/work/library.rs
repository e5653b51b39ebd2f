//! Libraries that keep work in a buffer of their own, and have a call that waits for it.

use super::follow::PromiseFlow;
use super::{PromiseUse, Work};
use crate::base::facts::Package;
use crate::fix::context::{DropSite, FixContext};
use crate::fix::text::Patch;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;

/// A client's queue, and the calls that add to it.
#[derive(Clone, PartialEq)]
pub struct Buffer {
    pub client: Syntax,
    /// The code that sends what is queued, and gives a promise of that.
    pub flush: String,
    pub calls: Vec<Syntax>,
}

pub fn interpretations(context: &FixContext, site: &DropSite) -> Vec<Work> {
    if let Some(request) = sent_request(site) {
        return request.onward();
    }
    let names = site.finding.work.iter().filter_map(|work| work.package.as_deref());
    let mut packages = names.filter_map(|name| context.project.repository.facts.package(name));
    let Some(package) = packages.find(|package| queues(package, site.handle)) else { return Vec::new() };
    let mut works = Vec::new();
    for method in &package.flushes {
        for (client, flush, conversion) in flush_calls(site.handle, method) {
            let flow = PromiseFlow { conversion, ..PromiseFlow::of(site.handle) };
            let is_its = |call: &Syntax| queues(package, *call) && is_same_client(*call, site.handle);
            let is_reached = |call: &Syntax| *call == site.handle || context.calls().reaches(call.scope());
            let calls: Vec<_> = site.handle.tree.root().walk().filter(is_its).filter(is_reached).collect();
            let is_alone =
                calls.len() == 1 && !site.handle.repeats() && site.handle.runs_in() == site.handle.function();
            let at_once = flow.work(PromiseUse::Obtainable(flush.clone()));
            let at_the_end = flow.work(PromiseUse::Buffered(Buffer { client, flush, calls }));
            works.extend(if is_alone { [at_once, at_the_end] } else { [at_the_end, at_once] });
        }
    }
    works
}

fn queues(package: &Package, call: Syntax) -> bool {
    call.is(Kind::Call) && package.effect_of_method(call.called()).outlives_await()
}

/// Functions that are imported by name share their module's client.
fn is_same_client(call: Syntax, other: Syntax) -> bool {
    let (start, other_start) = (call.origin(), other.origin());
    match (call.receiver(), other.receiver()) {
        (None, None) => start.module().is_some() && start.module() == other_start.module(),
        (Some(own), Some(other)) if start.is(Kind::This) => own.text() == other.text(),
        _ => start.same_variable(other_start),
    }
}

/// The ways to call `method` on the client of `call`: the client, the code, and the import that it needs.
fn flush_calls(call: Syntax, method: &str) -> Vec<(Syntax, String, Patch)> {
    let Some(receiver) = call.receiver() else {
        let mut import = Patch::default();
        let name = call.origin().module().map(|module| import.import(call.tree, method, module));
        return name.map(|name| (call.origin(), format!("{name}()"), import)).into_iter().collect();
    };
    // `Sentry.logger.info()` is flushed by `Sentry`, and `getClient().track()` by `getClient()`.
    let owners = std::iter::successors(Some(receiver), |it| it.is(Kind::Member).then(|| it.children().next())?);
    let can_repeat = |client: &Syntax| client.is_inert() || (client.is(Kind::Call) && client.arguments().is_empty());
    let dot = if call.callee().is_some_and(|callee| callee.text().contains("?.")) { "?." } else { "." };
    let clients = owners.filter(can_repeat).filter(|client| !client.is(Kind::This));
    clients.map(|client| (client, format!("{}{dot}{method}()", client.text()), Patch::default())).collect()
}

/// An AWS SDK v2 request's `send()`, as `promise()`.
fn sent_request(site: &DropSite) -> Option<PromiseFlow> {
    let send = site.handle.last_link();
    let mut flow = Some(PromiseFlow::of(send)).filter(|_| send.called() == "send" && send.arguments().is_empty())?;
    flow.conversion.rename_method(send, "promise");
    Some(flow).filter(|_| send.receiver().is_some_and(|request| request.value().is(Kind::Call)))
}

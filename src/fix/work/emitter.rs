//! Requests, streams and child processes, which tell of their end by an event.

use super::follow::PromiseFlow;
use super::{Executor, PromiseUse, Work, last_function};
use crate::fix::text::Patch;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// The call that made the emitter which `call` makes or uses.
pub fn source(call: Syntax) -> Option<Syntax> {
    let chain = call.last_link();
    let variable = chain.declared_as();
    let piped = variable
        .into_iter()
        .flat_map(Syntax::mentions)
        .filter_map(Syntax::next_link)
        .filter(|it| it.called() == "pipe");
    let through_variable = call.origin().value().links();
    let last_pipe = chain.links().find(|link| link.called() == "pipe");
    last_pipe.into_iter().chain(piped).chain(chain.links()).chain(through_variable).find(|&link| is_source(link))
}

fn is_source(call: Syntax) -> bool {
    let origin = call.origin();
    let module = origin.module().or(origin.required()).unwrap_or(origin.name()).trim_start_matches("node:");
    let chosen = origin.value().is(Kind::Choice) && origin.value().text().contains("http");
    match call.called() {
        "pipe" | "createWriteStream" | "createReadStream" => true,
        _ if module == "request" => call.links().count() == 1 && last_function(call).is_none(),
        "request" | "get" => chosen || matches!(module, "http" | "https" | "follow-redirects"),
        "spawn" | "fork" => module == "child_process",
        "connect" | "createConnection" => matches!(module, "net" | "tls"),
        "Worker" => module == "worker_threads",
        _ => false,
    }
}

pub fn convert(call: Syntax) -> Vec<Work> {
    let Some(source) = source(call) else { return Vec::new() };
    let chain = source.last_link();
    let variable = chain.wrapped().declared_as();
    let works = match variable {
        Some(variable) => vec![by_variable(source, variable)],
        None => vec![as_pipeline(chain), in_place(source, chain)],
    };
    works.into_iter().flatten().collect()
}

/// The `on` calls that settle the promise when the emitter is done.
fn listeners(source: Syntax, executor: &mut Executor) -> Vec<String> {
    let events: &[&str] = match source.called() {
        _ if source.origin().module() == Some("request") && has_error_listener(source) => &["response", "error"],
        _ if source.origin().module() == Some("request") => &["response"],
        "Worker" => &["exit"],
        "pipe" => &["finish", "close"],
        "request" | "get" if leaves_body_unread(source) => &["response", "close"],
        _ => &["close"],
    };
    let on = |event: &str, listener: &str| {
        format!("on({}, {listener})", crate::fix::text::Style::of(source.tree).quoted(event))
    };
    let mut listeners: Vec<_> = events.iter().map(|event| on(event, &executor.listener)).collect();
    if !has_error_listener(source) {
        listeners.push(on("error", &executor.add_reject(source)));
    }
    listeners
}

/// Without one, a failure is thrown from the event loop, and no other event follows.
fn has_error_listener(source: Syntax) -> bool {
    let chain = source.last_link();
    let variable = chain.declared_as();
    let chains = variable.into_iter().flat_map(Syntax::mentions).map(Syntax::last_link).chain([chain]);
    let is_for_errors =
        |call: Syntax| call.is_listening() && call.child(Slot::Argument).is_some_and(|it| it.name() == "error");
    chains.flat_map(Syntax::links).any(is_for_errors)
}

/// A request whose reply is never read does not close.
fn leaves_body_unread(request: Syntax) -> bool {
    let reads = |node: Syntax| {
        matches!(node.called(), "resume" | "pipe" | "destroy") || (node.is(Kind::String) && node.name() == "data")
    };
    let callback = last_function(request).or_else(|| request.arguments().last()?.definition());
    callback.is_some_and(|callback| !callback.walk().any(reads))
}

fn in_place(source: Syntax, chain: Syntax) -> Option<Work> {
    let mut executor = Executor::around(chain);
    let mut conversion = Patch::default();
    listeners(source, &mut executor).iter().for_each(|listener| conversion.chain(chain, listener));
    executor.wrap(&mut conversion, chain, true);
    dropped(PromiseFlow { node: chain, conversion, many: false })
}

fn dropped(flow: PromiseFlow) -> Option<Work> {
    flow.onward().into_iter().find(|work| matches!(work.usage, PromiseUse::Dropped(_)))
}

/// `a.pipe(b)` as `pipeline(a, b)`.
fn as_pipeline(chain: Syntax) -> Option<Work> {
    let pipes: Vec<_> = chain.links().take_while(|link| link.called() == "pipe").collect();
    let is_simple = |pipe: &Syntax| pipe.arguments().len() == 1 && !pipe.text().contains("process.std");
    let head = pipes.last()?.receiver()?;
    if !pipes.iter().all(is_simple) || head.links().any(|link| link.called() == "pipe") {
        return None;
    }
    let mut conversion = Patch::default();
    for &pipe in &pipes {
        let (from, to) = (pipe.receiver()?, pipe.child(Slot::Argument)?);
        let from_end = if from == head { from.end() } else { from.child(Slot::Argument)?.end() };
        let gap = &chain.tree.text[from_end..to.start()];
        if gap.contains('/') {
            return None;
        }
        conversion.replace_in(to, from_end..to.start(), if gap.contains('\n') { ",\n" } else { ", " });
    }
    let prefix = if chain.tree.text.contains("node:") { "node:" } else { "" };
    let pipeline = conversion.import(chain.tree, "pipeline", &format!("{prefix}stream/promises"));
    conversion.wrap(chain, &format!("{pipeline}("), "");
    dropped(PromiseFlow { node: chain, conversion, many: false })
}

/// Listens after the last statement that uses the emitter, before anything can have let it finish.
fn by_variable(source: Syntax, variable: Syntax) -> Option<Work> {
    let declaration = variable.statement()?;
    let statements: Vec<_> = std::iter::once(declaration).chain(declaration.following()).collect();
    let uses = |statement: &Syntax| !statement.is_exit() && statement.own_nodes().any(|it| it.same_variable(variable));
    let last = statements.iter().rposition(uses)?;
    let waited = statements[1..=last].iter().any(|statement| statement.own_nodes().any(|it| it.is(Kind::Await)));
    let ends_there = statements[last].own_nodes().any(|node| node.called() == "end");
    if waited && !ends_there {
        return None;
    }
    let mut executor = Executor::around(variable);
    let listeners = listeners(source, &mut executor).join(".");
    let code = format!("{}{}.{listeners})", executor.head, variable.name());
    Some(PromiseFlow::of(statements[last]).work(PromiseUse::Obtainable(code)))
}

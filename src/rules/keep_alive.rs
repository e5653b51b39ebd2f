//! What findings say of keep-alive APIs: why the one that the code relies on does nothing, and which one works.

use crate::base::handler::Handler;
use crate::base::keep_alive::KeepAlive;
use crate::protocol::{Played, SiteId};
use crate::rewrite::{Code, flag};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// Words of which code that relies on `api` has at least one.
fn signs(api: KeepAlive) -> &'static [&'static str] {
    match api {
        KeepAlive::VercelFunctions => &["@vercel/functions", "@vercel/request-context"],
        KeepAlive::NextAfter => &["after"],
        KeepAlive::PlatformContext | KeepAlive::PlatformCtx => &["platform"],
        KeepAlive::AstroRuntime => &["runtime"],
        KeepAlive::AdapterContext => &["cloudflare", "netlify", "vercel", "cfContext", "runtime", "locals", "context"],
        _ => &["waitUntil"],
    }
}

fn has_sign(text: &str, api: KeepAlive) -> bool {
    signs(api).iter().any(|sign| text.contains(sign))
}

/// The API that did nothing for the work of the call at `site`, unless the code simply let that work go.
/// A package may look for a keep-alive too, so the user's code must name it.
pub fn relied_on(code: &Code, played: &Played, site: SiteId) -> Option<KeepAlive> {
    let (module, _) = code.find(site)?;
    let takes_work = matches!(&*code.call(site)?.callee, "waitUntil" | "after" | "unstable_after");
    let is_named_in =
        |text: &str, api| has_sign(text, api) && (api == KeepAlive::NextAfter || text.contains("waitUntil"));
    let idle = || played.idle_keep_alives.iter().copied().filter(|_| takes_work || !code.is(site, flag::DISCARDED));
    let in_any_module = |&api: &KeepAlive| code.modules.iter().any(|(_, module)| is_named_in(&module.text, api));
    idle().find(|&api| is_named_in(&module.text, api)).or_else(|| idle().find(in_any_module))
}

/// What to do in place of calling `idle`.
pub fn help_instead_of(idle: KeepAlive, handler: &Handler) -> String {
    match handler.keep_alive().first() {
        _ if idle.needs_real_promise() => {
            "give it a real promise: call the function, or write `Promise.resolve(query)`".into()
        }
        Some(api) => format!("hand the work to {} instead, or await it", api.advice()),
        None => format!("await the work, as this handler has no keep-alive on {}", handler.runtime().name()),
    }
}

/// `help`, followed by the keep-alive that works for the handler, if one does.
pub fn or_keep_alive(help: &str, handler: &Handler) -> String {
    handler.keep_alive().first().map_or(help.into(), |api| format!("{help}, or hand the work to {}", api.advice()))
}

/// The work in `platform?.context?.waitUntil(work())`, with the API whose absence keeps it from being called at all.
/// Reading the API may also throw before the argument is evaluated.
pub fn never_started(code: &Code, played: &Played, call: Syntax) -> Option<(Syntax, KeepAlive)> {
    let callee = call.callee().filter(|_| call.is(Kind::Call) && call.called() == "waitUntil")?;
    let api = played.idle_keep_alives.iter().copied().find(|&api| has_sign(callee.text(), api))?;
    let work = call.arguments().first().map(|it| it.bare()).filter(|it| it.is(Kind::Call))?;
    let has_run = |node: Syntax| code.site_at(node).is_some_and(|site| played.hits.iter().any(|hit| hit.site == site));
    if api == KeepAlive::AstroRuntime {
        let thrown = played.invocations.first()?.thrown.as_ref();
        return thrown.and_then(|it| code.statement_of(it)).is_some_and(|it| it.holds(call)).then_some((work, api));
    }
    let function = call.function()?;
    let is_skipped = call.text()[..work.start() - call.start()].contains("?.") && !has_run(call);
    let is_entered =
        function.own_nodes().any(has_run) || code.calls.callers(function).iter().any(|it| has_run(it.call));
    // Code that asks for the API, or that uses the call's value, has another way to do the work.
    let asks =
        |node: Syntax| node.slot() == Slot::Test && (has_sign(node.text(), api) || node.text().contains("waitUntil"));
    let has_fallback = call.wrapped().within(Kind::ExpressionStatement).is_none() || function.own_nodes().any(asks);
    (is_skipped && is_entered && !has_fallback).then_some((work, api))
}

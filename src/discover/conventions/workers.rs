//! Cloudflare Workers.

use super::signature::{self, Signature};
use super::{Candidate, Certainty, Subject};
use crate::base::handler::{Platform, Trigger, TriggerKind as Kind};
use crate::base::paths;
use crate::discover::code::{Evaluator, Foreign, Value};
use crate::discover::manifests::wrangler_config_in;
use std::rc::Rc;

const METHODS: [(&str, Kind); 4] =
    [("fetch", Kind::Http), ("scheduled", Kind::Schedule), ("queue", Kind::Queue), ("email", Kind::Email)];

/// Their apps have a `fetch` method, for other runtimes too.
const ROUTERS: [&str; 3] = ["hono", "@hono/", "itty-router"];

/// The Worker that a file is, though no wrangler configuration names it.
pub fn handler(subject: &mut Subject) -> Option<Candidate> {
    let (module, is_entry) = (subject.module.clone(), subject.is_entry);
    let is_listed = module.exports.named.iter().any(|(name, _)| name == "default");
    let default = subject.export("default").filter(|_| is_listed).cloned().unwrap_or_default();
    let is_method = |method: &Value| {
        let names = signature::parameters(method);
        let takes_request = names.first().is_none_or(|first| first == "request" || first == "req");
        names.iter().any(|name| name == "env") || (is_entry && takes_request && method.inner_function().is_some())
    };
    let config = || wrangler_config_in(paths::package_dir(module.path)?);
    let is_worker = match &default {
        Value::Object(_) => METHODS.iter().any(|(name, _)| is_method(default.field(name))),
        Value::Class(..) => module.text.contains("extends WorkerEntrypoint"),
        app if is_app(app) => is_entry && config().is_some(),
        _ => is_entry && listens(subject),
    };
    is_worker.then(|| {
        let mut candidate = Candidate::in_package(subject.path(), "default", Platform::Cloudflare);
        candidate.handler.triggers = triggers(&mut subject.evaluator, &default);
        candidate.handler.bindings = config().unwrap_or_default();
        Candidate { certainty: Certainty::Name, ..candidate }
    })
}

pub fn is_app(value: &Value) -> bool {
    let is_router = |package: &str| ROUTERS.iter().any(|router| package.starts_with(router));
    Signature::of(value) != Signature::Lambda && value.as_foreign().is_some_and(|app| is_router(app.package()))
}

/// A trigger for each method of a Worker's default export.
pub fn triggers(evaluator: &mut Evaluator, worker: &Value) -> Vec<Trigger> {
    let fields = evaluator.fields(worker);
    let present = METHODS.iter().filter(|(method, _)| fields.iter().any(|(name, _)| name == method));
    present.map(|(_, kind)| Trigger::new(*kind)).collect()
}

/// Whether it is in the older service-worker form.
fn listens(subject: &mut Subject) -> bool {
    let is_listener = |call: &Rc<Foreign>| {
        call.from.is_none()
            && call.name == "addEventListener"
            && matches!(call.argument(0).as_text(), Some("fetch" | "scheduled"))
    };
    subject.module.text.contains("addEventListener")
        && subject.evaluator.foreign_calls(&subject.module, false).iter().any(is_listener)
}

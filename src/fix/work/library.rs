//! Libraries that keep work in a buffer of their own, and have a call that waits for it.

use super::follow::Flow;
use super::{Hold, Work};
use crate::fix::context::DropSite;
use crate::rules::Finding;
use crate::semantic::tree::Kind;

/// By the start of the package's name, the methods to try.
const FLUSHES: [(&str, &[&str]); 8] = [
    ("posthog-node", &["flush", "shutdown"]),
    ("@segment/analytics-node", &["flush"]),
    ("analytics-node", &["flush"]),
    ("@rudderstack/rudder-sdk-node", &["flush"]),
    ("@sentry/", &["flush"]),
    ("@launchdarkly/node-server-sdk", &["flush"]),
    ("launchdarkly-node-server-sdk", &["flush"]),
    ("langfuse", &["flushAsync"]),
];

fn methods(finding: &Finding) -> &'static [&'static str] {
    let packages = || finding.work.iter().filter_map(|work| work.package.as_deref());
    let known = FLUSHES.iter().find(|(name, _)| packages().any(|package| package.starts_with(name)));
    known.map_or(&[], |(_, methods)| methods)
}

/// The call that empties the buffer of the library behind a finding, if it is a known one.
pub fn flush_call(finding: &Finding) -> Option<String> {
    methods(finding).first().map(|method| format!("{method}()"))
}

pub fn readings<'t>(site: &DropSite<'t>) -> Vec<Work<'t>> {
    if let Some(request) = sent_request(site) {
        return request.onward();
    }
    let Some(client) = site.handle.receiver().filter(|client| client.is_inert()) else { return Vec::new() };
    let flush = |method| Flow::of(site.handle).held(Hold::Obtainable(format!("{}.{method}()", client.text())));
    methods(site.finding).iter().map(flush).collect()
}

/// An AWS SDK v2 request's `send()`, as `promise()`.
fn sent_request<'t>(site: &DropSite<'t>) -> Option<Flow<'t>> {
    let send = site.handle.last_link();
    let mut flow = Some(Flow::of(send)).filter(|_| send.called() == "send" && send.arguments().is_empty())?;
    flow.conversion.rename_method(send, "promise");
    Some(flow).filter(|_| send.receiver().is_some_and(|request| request.value().is(Kind::Call)))
}

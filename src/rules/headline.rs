//! Names lost work in the user's own words: the call that they wrote, and the service that it goes to.

use super::{LostWork, places};
use crate::graph::{Blame, Graph, Run, label_frames, names_work};
use crate::protocol::Operation;
use crate::rewrite::Code;
use rustc_hash::FxHashSet;

const MAX_NAMED: usize = 3;
/// The host of a URL that was made up.
const MADE_UP_HOST: &str = "example.com";

/// The outermost call that leads from where the work is dropped to the operation.
pub fn call(code: &Code, graph: &Graph, operation: &Operation, blame: Option<Blame>) -> Option<String> {
    let floor = graph.frame(blame?.frame).depth;
    let own = graph.task(operation.task).frame;
    let below = graph.stack(own).take_while(|&frame| frame == own || graph.frame(frame).depth >= floor);
    let calls = below.map(|frame| graph.site(frame)).filter(|&site| names_work(code, site));
    let named =
        calls.filter_map(|site| code.call(site)).filter(|call| !call.callee.is_empty() && !call.is_combinator());
    named.last().map(|call| call.label.clone())
}

/// One operation in a sentence: `saveOrder() (DynamoDB PutItem)`.
pub fn operation(code: &Code, run: &Run, operation: &Operation) -> String {
    let mut frames = run.played.operations.iter().zip(label_frames(run, code));
    let frame = frames.find_map(|(other, frame)| (other.key == operation.key).then_some(frame));
    let service = service(&places::work(code, &run.graph, operation));
    match frame.and_then(|frame| code.call(run.graph.site(frame))).filter(|call| call.label != service) {
        Some(call) => format!("{} ({service})", call.label),
        None => service,
    }
}

/// `notifyTeam() is lost (POST $HOOK_URL): REASON`.
pub fn lost(calls: &[String], work: &[LostWork], reason: &str) -> String {
    let (calls, services) = (distinct(calls.iter().cloned()), distinct(work.iter().map(service)));
    let subjects = if calls.is_empty() { &services } else { &calls };
    // A stand-in that knows no service names its work after the call.
    let is_new =
        |service: &&String| !subjects.iter().any(|it| it.trim_end_matches("()") == service.trim_end_matches("()"));
    let others: Vec<_> = services.iter().filter(is_new).cloned().collect();
    let aside = if others.is_empty() { String::new() } else { format!(" ({})", listed(&others)) };
    format!("{} {} lost{aside}: {reason}", listed(subjects), if subjects.len() == 1 { "is" } else { "are" })
}

/// A path alone does not say whose it is.
fn service(work: &LostWork) -> String {
    let path = work.label.split_once(" /").filter(|(method, _)| method.bytes().all(|it| it.is_ascii_uppercase()));
    match (path, work.host.as_deref().filter(|host| !host.is_empty() && *host != MADE_UP_HOST)) {
        (Some((method, "")), Some(host)) => format!("{method} to {host}"),
        (Some((method, "")), None) => format!("a {method} request"),
        (Some(_), Some(host)) => format!("{} to {host}", work.label),
        _ => work.label.clone(),
    }
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = FxHashSet::default();
    names.filter(|name| seen.insert(name.clone())).collect()
}

/// `a`, `a and b`, `a, b and 3 more`.
fn listed(names: &[String]) -> String {
    match names {
        [_, _, rest @ ..] if names.len() > MAX_NAMED => format!("{} and {} more", names[..2].join(", "), rest.len()),
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

//! Statements that describe a request and never send it, such as Kysely's `await db.deleteFrom('carts')`.
//! Such a *draft* is no promise, so a run of it shows nothing.

use super::effect::package_of;
use super::fate::{Fate, fate};
use crate::base::facts::{Effect, Facts};
use crate::semantic::CallGraph;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;

/// If `call` ends a statement that begins a draft and throws it away, the method that would have sent it.
pub fn missing_sender<'f>(call: Syntax, graph: &CallGraph, facts: &'f Facts) -> Option<&'f str> {
    let awaited = call.wrapped().within(Kind::Await);
    if fate(awaited.unwrap_or(call), false) != Fate::Dropped {
        return None;
    }
    // The links come last first, so the one that sends a draft is met before the one that begins it.
    for link in call.links() {
        for callee in graph.foreign_callees(link) {
            let Some(package) = package_of(&callee, facts) else { continue };
            if let Some(sender) = package.sender_of_draft(&callee.path) {
                return Some(sender);
            }
            if package.effect(&callee.path) == Effect::Request {
                return None;
            }
        }
    }
    None
}

//! From findings to candidate patches, the plainest first. Nothing here runs code: a candidate may well be wrong.

mod asynchronous;
mod awaiting;
mod deferring;
mod ending;
mod existing_end;
mod gathering;
mod helper;
mod idle_call;
mod keep_alive;
mod keeping;
mod returning;
mod signature;
mod specifier;
mod waiting_until;

use super::Mode;
use super::context::{DropSite, FixContext};
use super::text::Patch;
use super::work::{PromiseUse, Work, interpretations};
use crate::rules::Rule;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// The function that would gather the site's work along with that of others, so that one patch repairs them all.
/// `None` for a site that is repaired alone.
pub fn gathering_function(mode: Mode, context: &FixContext, site: &DropSite) -> Option<Syntax> {
    let work =
        interpretations(context, site).into_iter().next().filter(|_| site.finding.rule == Rule::BrokenPromise)?;
    match mode {
        Mode::InsertEnd => context.export(),
        Mode::Await if awaiting::in_place(context, &work).is_empty() => work.expression.runs_in(),
        Mode::Await | Mode::WaitUntil => None,
    }
}

/// With no sites, the candidates give a handler back the `end()` that an earlier patch took out.
pub fn candidates(mode: Mode, context: &FixContext, sites: &[DropSite]) -> Vec<Patch> {
    let patches = match sites.first() {
        None => ending::candidates(context, &[]),
        Some(site) if site.finding.rule == Rule::UnsentRequest => send(mode, context, site),
        Some(site) if site.finding.rule == Rule::MissingEnd => existing_end::complete(context, site),
        Some(site) => {
            let for_works = |works: Vec<Work>| match mode {
                Mode::Await => awaiting::candidates(context, site, &works),
                Mode::InsertEnd => ending::candidates(context, &works),
                Mode::WaitUntil => waiting_until::candidates(context, &works),
            };
            let reorderings = if mode == Mode::Await { awaiting::reorderings(site) } else { Vec::new() };
            returning::after_early_answers(site)
                .into_iter()
                .chain(reorderings)
                .chain(combinations(context, sites).into_iter().flat_map(for_works))
                .collect()
        }
    };
    let mut distinct = Vec::new();
    for mut patch in patches {
        if sites.iter().any(|site| hides_failure(site.handle)) {
            patch.notes.push("its empty `.catch` hides a failure of this work; consider logging it there".into());
        }
        if !patch.edits.is_empty() && !distinct.contains(&patch) {
            distinct.push(patch);
        }
    }
    distinct
}

/// Whether the chain of `call` ends in a `.catch(() => {})`, which no repair changes.
fn hides_failure(call: Syntax) -> bool {
    let last = call.last_link();
    let body = last.child(Slot::Argument).filter(|it| it.is(Kind::Function)).and_then(Syntax::block);
    last.called() == "catch" && body.is_some_and(|body| body.statements().is_empty())
}

/// An AWS SDK v2 request is sent by `promise()`, and a lazy query by being awaited.
fn send(mode: Mode, context: &FixContext, site: &DropSite) -> Vec<Patch> {
    let mut by_promise = Patch::default();
    by_promise.chain(site.handle, "promise()");
    if site.finding.help.contains(".promise()") {
        return vec![by_promise];
    }
    let whole = site.handle.last_link();
    let works = interpretations(context, &DropSite { handle: whole, ..site.clone() });
    let mut patches = Vec::new();
    if let Some(work) = works.first().filter(|_| mode == Mode::WaitUntil) {
        let mut started = work.clone();
        started.conversion.wrap(work.expression, "Promise.resolve(", ")");
        patches.extend(waiting_until::candidates(context, &[started]));
    }
    let dropped = works.iter().filter(|work| matches!(work.usage, PromiseUse::Dropped(_)));
    patches.extend(dropped.filter_map(|work| awaiting::await_in_place(context, work)));
    patches
}

/// Each site's likeliest interpretation, then each one's second, and so on. Sites that lead to one promise count once.
fn combinations(context: &FixContext, sites: &[DropSite]) -> Vec<Vec<Work>> {
    let interpretations: Vec<_> = sites.iter().map(|site| interpretations(context, site)).collect();
    let most = interpretations.iter().map(Vec::len).max().unwrap_or(0);
    let combination = |rank: usize| {
        let mut works: Vec<Work> = Vec::new();
        for work in interpretations.iter().filter_map(|all| all.get(rank).or(all.last())) {
            match works.iter_mut().find(|it| it.is_same(work)) {
                Some(same) => same.conversion.include(&work.conversion),
                None => works.push(work.clone()),
            }
        }
        // An edit goes outside the earlier ones, so inner work comes first.
        works.sort_by_key(|work| (&work.expression.tree.path, work.expression.end()));
        works
    };
    (0..most).map(combination).collect()
}

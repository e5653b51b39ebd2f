//! From findings to candidate patches, the plainest first. Nothing here runs code: a candidate may well be wrong.

mod asynchronous;
mod awaiting;
mod deferring;
mod ending;
mod gathering;
mod helper;
mod idle_call;
mod keep_alive;
mod keeping;
mod old_end;
mod returning;
mod signature;
mod specifier;
mod waiting_until;

use super::Mode;
use super::context::{DropSite, FixContext};
use super::text::Patch;
use super::work::{Hold, Work, readings};
use crate::rules::Rule;
use crate::semantic::calls::Syntax;

/// What the sites of a handler have in common that are best repaired by one patch: the function that gathers their
/// work. `None` for a site that is repaired alone.
pub fn kinship(mode: Mode, context: &FixContext, site: &DropSite) -> Option<Syntax> {
    let work = readings(context, site).into_iter().next().filter(|_| site.finding.rule == Rule::BrokenPromise)?;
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
        Some(site) if site.finding.rule == Rule::MissingEnd => old_end::complete(context, site),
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
    for patch in patches {
        if !patch.edits.is_empty() && !distinct.contains(&patch) {
            distinct.push(patch);
        }
    }
    distinct
}

/// An AWS SDK v2 request is sent by `promise()`, and a lazy query by being awaited.
fn send(mode: Mode, context: &FixContext, site: &DropSite) -> Vec<Patch> {
    let mut by_promise = Patch::default();
    by_promise.chain(site.handle, "promise()");
    if site.finding.help.contains(".promise()") {
        return vec![by_promise];
    }
    let whole = site.handle.last_link();
    let works = readings(context, &DropSite { handle: whole, ..site.clone() });
    let mut patches = Vec::new();
    if let Some(work) = works.first().filter(|_| mode == Mode::WaitUntil) {
        let mut started = work.clone();
        started.conversion.wrap(work.expression, "Promise.resolve(", ")");
        patches.extend(waiting_until::candidates(context, &[started]));
    }
    let dropped = works.iter().filter(|work| matches!(work.hold, Hold::Dropped(_)));
    patches.extend(dropped.filter_map(|work| awaiting::await_in_place(context, work)));
    patches
}

/// Each site's likeliest reading, then each one's second, and so on. Sites that lead to one promise count once.
fn combinations(context: &FixContext, sites: &[DropSite]) -> Vec<Vec<Work>> {
    let readings: Vec<_> = sites.iter().map(|site| readings(context, site)).collect();
    let most = readings.iter().map(Vec::len).max().unwrap_or(0);
    let combination = |rank: usize| {
        let mut works: Vec<Work> = Vec::new();
        for work in readings.iter().filter_map(|all| all.get(rank).or(all.last())) {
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

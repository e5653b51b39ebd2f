//! Runs handlers and gives each a verdict.

mod cache;
mod events;
mod picture;
mod replay;
mod toolchain;
mod verdict;

pub use events::{Events, events_for};
pub use picture::PictureChoice;
pub use replay::{picture_at, with_finding};

use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::picture::Picture;
use crate::base::sync::lock;
use crate::base::verdict::{HandlerReport, Status};
use crate::explore::{Engine, Session};
use crate::rules::Finding;
use anyhow::{Context, Result, bail};
use cache::Cache;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Mutex;
use verdict::{Observer, examine, examine_in};

/// Everything that was learnt about one handler.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checked {
    pub report: HandlerReport,
    pub findings: Vec<Finding>,
    /// The user's modules that were loaded.
    pub modules: BTreeSet<PathBuf>,
    /// Whether the handler refers to the global `end()`.
    pub uses_end: bool,
}

impl Checked {
    /// Takes the marks of the findings that it no longer has out of its picture.
    pub fn unmark_silenced(&self, graph: &mut Picture) {
        graph.retain_findings(|mark| self.findings.iter().any(|finding| finding.mark() == *mark));
    }
}

/// Checks the handlers in parallel, calling `done` as each finishes. The results are in their order.
/// One handler's failure is its own `error` status; `Err` means that none could be run.
pub fn check_all(handlers: &[Handler], options: &Options, done: &(dyn Fn(&Checked) + Sync)) -> Result<Vec<Checked>> {
    let engine = Engine::new(options)?;
    engine.pool.expect(handlers.len());
    let cache = Cache::open(&engine);
    Ok(in_parallel(handlers, options.jobs, |handler| {
        let mut checked = check(&engine, cache.as_ref(), handler);
        toolchain::add_unreadable(&mut checked.report, handler, &checked.modules);
        toolchain::add_node_hint(&mut checked.report, handler, options);
        done(&checked);
        checked
    }))
}

/// Checks the handler of `session` without the cache, and shows each explored run to `observer`.
pub fn check_in(session: &mut Session, observer: Observer) -> Checked {
    match events_for(session.handler, session.options()) {
        Ok(events) => examine_in(session, &events, PictureChoice::OfFindings, observer).0,
        Err(error) => verdict::not_run(session.handler, format!("{error:#}")),
    }
}

/// What `each` gives for the items, in their order, on up to `jobs` threads.
pub fn in_parallel<T: Sync, R: Send>(items: &[T], jobs: usize, each: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let waiting = Mutex::new(items.iter().enumerate());
    let results = Mutex::new(BTreeMap::new());
    let work = || {
        while let Some((index, item)) = { lock(&waiting).next() } {
            let result = each(item);
            lock(&results).insert(index, result);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..jobs.min(items.len()) {
            // With fewer threads than asked for, the work only takes longer.
            drop(
                std::thread::Builder::new().stack_size(crate::semantic::syntax::STACK_BYTES).spawn_scoped(scope, work),
            );
        }
        work();
    });
    std::mem::take(&mut *lock(&results)).into_values().collect()
}

fn check(engine: &Engine, cache: Option<&Cache>, handler: &Handler) -> Checked {
    let events = match events_for(handler, engine.options) {
        Ok(events) => events,
        Err(error) => return verdict::not_run(handler, format!("{error:#}")),
    };
    let entry = cache.and_then(|cache| Some((cache, cache.key(handler, &events)?)));
    if let Some(checked) = entry.and_then(|(cache, key)| cache.load(key)) {
        return checked;
    }
    let examined = examine(engine, handler, &events, PictureChoice::OfFindings);
    if let (Some((cache, key)), Some(inputs)) = (entry, examined.inputs) {
        cache.keep(key, &examined.checked, inputs);
    }
    examined.checked
}

/// The graph of all of the handler's findings or, if it has none, of the run that does the most.
pub fn picture(handler: &Handler, options: &Options, choice: PictureChoice) -> Result<(Picture, Checked)> {
    let mut checked = examine(&Engine::new(options)?, handler, &events_for(handler, options)?, choice).checked;
    if checked.report.status == Status::Error {
        bail!("{} cannot be run: {}", handler.id(), checked.report.reason.unwrap_or_default());
    }
    let graph = checked.report.graph.take();
    Ok((graph.with_context(|| format!("no run of {} got as far as invoking it", handler.id()))?, checked))
}

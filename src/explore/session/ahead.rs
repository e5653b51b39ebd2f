//! Plays a large handler's next plans on the cores that other handlers leave idle.
//!
//! A run depends on its plan alone, and the results are taken in the explorer's order. The verdict is therefore the
//! same with any number of cores.

use super::Session;
use crate::base::sync::lock;
use crate::graph::Run;
use crate::protocol::Plan;
use crate::rewrite::Code;
use crate::semantic::syntax::STACK_BYTES;
use rustc_hash::FxHashMap;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::thread::{self, Builder};
use std::time::Duration;

/// Fewer plans than this do not repay the start of a process.
const MIN_PLANS_PER_PROCESS: usize = 16;
const MAX_PLANS_PER_PROCESS: usize = 128;

#[derive(Default)]
pub(super) struct PlayedAhead {
    /// By the text of the plan.
    runs: FxHashMap<String, Run>,
    is_given_up: bool,
}

fn key(plan: &Plan) -> String {
    serde_json::to_string(plan).unwrap_or_default()
}

impl PlayedAhead {
    pub fn take(&mut self, plan: &Plan) -> Option<Run> {
        (!self.runs.is_empty()).then(|| self.runs.remove(&key(plan)))?
    }
}

impl Session<'_> {
    /// `upcoming` gives up to so many of the plans that are likely to follow `next`.
    pub fn play_ahead(&mut self, next: &Plan, time_limit: Duration, upcoming: impl FnOnce(&Code, usize) -> Vec<Plan>) {
        let cores = 1 + self.options().jobs.saturating_sub(self.engine.sessions.load(Ordering::Relaxed));
        if cores == 1 || self.ahead.is_given_up || self.ahead.runs.contains_key(&key(next)) {
            return;
        }
        let mut plans = upcoming(&self.code, cores * MAX_PLANS_PER_PROCESS);
        plans.retain(|plan| !self.ahead.runs.contains_key(&key(plan)));
        plans.insert(0, next.clone());
        let processes = cores.min(plans.len() / MIN_PLANS_PER_PROCESS);
        if processes > 1 {
            let runs = self.play_in_parallel(&plans, processes, time_limit);
            self.ahead.is_given_up = runs.len() < plans.len() / 2;
            self.ahead.runs.extend(runs);
        }
    }

    /// A process stops at a run that fails or that loads a new module, as only this session may number that module's
    /// sites. Such a plan is played again in its turn.
    fn play_in_parallel(&mut self, plans: &[Plan], processes: usize, time_limit: Duration) -> Vec<(String, Run)> {
        self.worker.take().into_iter().for_each(|worker| self.engine.pool.release(worker));
        let (engine, handler, deadline, modules) = (self.engine, self.handler, self.deadline, &self.code.modules);
        let waiting = Mutex::new(plans.iter());
        let work = || {
            let mut helper = Self::new(engine, handler);
            helper.deadline = deadline;
            modules.iter().for_each(|(_, module)| _ = helper.code.add(module));
            let mut runs = Vec::new();
            while let Some(plan) = { lock(&waiting).next() } {
                match helper.exchange(plan, Some(time_limit)) {
                    Ok(run) if helper.code.modules.len() == modules.len() => runs.push((key(plan), run)),
                    _ => break,
                }
            }
            use std::mem::take;
            (runs, take(&mut helper.reads), take(&mut helper.code.resolved), take(&mut helper.unconfined))
        };
        let results: Vec<_> = thread::scope(|scope| {
            let start = |_| Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let threads: Vec<_> = (0..processes).filter_map(start).collect();
            threads.into_iter().map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
        });
        let mut played = Vec::new();
        for (runs, reads, resolved, unconfined) in results {
            played.extend(runs);
            self.reads.extend(reads);
            self.code.resolved.extend(resolved);
            self.unconfined.extend(unconfined);
        }
        played
    }
}

//! `stale-state`: lost work reads module-level state to which the next invocation gives a new value.

use super::{Case, Check, Finding, Role, Rule, Witness, places};
use crate::explore::{Replayer, Stopped};
use crate::graph::{Graph, Mark};
use crate::protocol::{Key, MarkKind, Plan};
use crate::rewrite::{Code, SiteKind, State};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A variable by its module, or a field by its object.
fn identity<'a>(code: &'a Code, graph: &Graph, mark: &Mark) -> Option<(usize, &'a State)> {
    let site = graph.site(mark.frame);
    match &code.site(site)?.kind {
        SiteKind::Read(state @ State::Variable(_)) | SiteKind::Write(state @ State::Variable(_)) => {
            Some((code.module_index(site)?, state))
        }
        SiteKind::Read(state) | SiteKind::Write(state) if mark.detail != 0 => Some((mark.detail as usize, state)),
        _ => None,
    }
}

#[derive(Default)]
pub struct StaleState;

impl Check for StaleState {
    /// Asks for the event twice, with the first invocation's lost work resuming after the second has begun.
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        let lost = &case.lost.keys;
        let mut sites = replayer.code().modules.iter().flat_map(|(_, module)| &module.sites);
        if lost.is_empty()
            || !case.plan.failures.is_empty()
            || !sites.any(|site| matches!(site.kind, SiteKind::Write(_)))
        {
            return Ok(Vec::new());
        }
        // The second invocation loses the same work. What starts at load has invocation 0, and happens once.
        let hold = lost.iter().flat_map(|&key| [key, Key { invocation: key.invocation * 2, ..key }]).collect();
        let events = [&case.plan.events[..], &case.plan.events[..]].concat();
        let plan = Plan { events, hold, watch_state: true, ..case.plan.clone() };
        let run = replayer.replay(&plan)?;
        let (code, graph) = (replayer.code(), &run.graph);
        let ends: Vec<_> = graph.marks(MarkKind::Terminated).map(|mark| mark.at).collect();
        let [first_ended, second_ended] = ends[..] else { return Ok(Vec::new()) };

        let invocation = |mark: &Mark| graph.frame(mark.frame).invocation;
        let writes = graph.marks(MarkKind::Write).filter(|write| invocation(write) == 2 && write.at < second_ended);
        let writes: FxHashMap<_, _> = writes.filter_map(|write| Some((identity(code, graph, write)?, write))).collect();
        let reads = graph.marks(MarkKind::Read).filter(|read| invocation(read) == 1 && read.at > first_ended);
        let with_its_write = |read: &Mark| {
            let write = writes.get(&identity(code, graph, read)?)?;
            Some((graph.site(read.frame), graph.site(write.frame)))
        };
        let stale: BTreeSet<_> = reads.filter_map(with_its_write).collect();

        let describe = |(read, write)| {
            let message = format!("lost work reads `{}` after the next invocation has changed it", code.quote(read));
            let help = "keep the value in a local variable, and wait for the work";
            let mut finding = case.finding(Rule::StaleState, code.location(read)?, message, help);
            finding.related.extend(places::related(code, Role::Cause, write, "the next invocation changes it here"));
            Some(Finding { witness: Some(Witness::of(&plan)), ..finding })
        };
        Ok(stale.into_iter().filter_map(describe).collect())
    }
}

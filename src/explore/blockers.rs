//! Says, of each site that is left undecided, what kept every run from it.

use super::Explorer;
use super::obstacle::{InTheWay, Obstacle};
use super::scenario::name_of;
use super::survey::Survey;
use super::visit::Visit;
use crate::analysis::proof::Standing;
use crate::base::verdict::{Blocker, Coverage, Missed};
use crate::rewrite::{Code, locate_node, quote};
use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::Kind;
use rustc_hash::FxHashSet;

/// How many callers up the blocker of a function that never ran is looked for.
const MAX_CALLERS: usize = 12;
const GIVE_EVENT: &str = "give an --event, --env or reply that gets past it";

fn blocker(at: Syntax, cause: impl FnOnce(&str) -> String, help: &str) -> Blocker {
    let location = locate_node(at);
    let cause = cause(&format!("{}:{}", location.file, location.line));
    Blocker { file: location.file, line: location.line, cause, help: help.into() }
}

pub struct Blockers<'a> {
    survey: &'a Survey,
    code: &'a Code,
    /// Each obstacle with the latest run that met it.
    met: Vec<(Obstacle, &'a Visit)>,
}

impl<'a> Blockers<'a> {
    pub fn new(Explorer { survey, visits, .. }: &'a Explorer, code: &'a Code) -> Self {
        let general = InTheWay::of(code, survey);
        let met =
            visits.iter().rev().flat_map(|visit| general.met_by(visit, code).into_iter().map(|it| (it, &**visit)));
        let met = met.filter(|(obstacle, _)| !matches!(obstacle, Obstacle::OtherCallee { .. }));
        let mut seen = FxHashSet::default();
        let met = met.filter(|(obstacle, _)| seen.insert(*obstacle)).collect();
        Self { survey, code, met }
    }

    pub fn coverage(&self) -> Coverage {
        let count = |standing| self.survey.with(standing).count();
        let describe = |node: Syntax| {
            let location = locate_node(node);
            let (text, blocker) = (quote(node.text()), Some(self.of(node)));
            Missed { file: location.file, line: location.line, column: location.column, text, blocker }
        };
        let mut missed: Vec<_> = self.survey.with(Standing::Open).map(|site| describe(site.node)).collect();
        missed.sort_by(|a, b| (&a.file, a.line, a.column).cmp(&(&b.file, b.line, b.column)));
        let proved = count(Standing::Proved) + count(Standing::ProvedButWanted);
        let reached = count(Standing::Ran) + proved;
        Coverage { reached, proved, total: reached + missed.len(), missed }
    }

    pub fn of(&self, site: Syntax) -> Blocker {
        let code = self.code;
        let has_run = |node: Syntax| node.is(Kind::Program) || self.survey.observed.ran.contains(&node);
        let mut at = site;
        for _ in 0..MAX_CALLERS {
            let before = self
                .met
                .iter()
                .filter_map(|&(obstacle, visit)| Some((position(obstacle, at, visit, code)?, visit, obstacle)));
            if let Some((_, visit, obstacle)) = before.max_by_key(|(position, ..)| *position) {
                return describe(obstacle, visit, at, code);
            }
            let callers = code.calls.callers(at.scope());
            match callers.iter().find(|edge| has_run(edge.call.scope())).or(callers.first()) {
                Some(edge) if matches!(edge.how, How::Given | How::Held) && has_run(edge.call) => {
                    let cause = |place: &str| {
                        format!("{} at {place} never called {}", quote_callee(edge.call), name_of(edge.function))
                    };
                    return blocker(edge.call, cause, "give an --event that makes the package call it");
                }
                Some(edge) if !has_run(at.scope()) => at = edge.call,
                _ => break,
            }
        }
        blocker(at, |place| format!("no run got to {place}"), "give an --event that leads there")
    }
}

fn quote_callee(call: Syntax) -> String {
    format!("{}()", call.called())
}

/// Where the obstacle stands, if it is in the function of `site` and keeps the run from it.
fn position(obstacle: Obstacle, site: Syntax, visit: &Visit, code: &Code) -> Option<usize> {
    let precedes = |node: Syntax| (node.scope() == site.scope() && node.start() <= site.start()).then(|| node.start());
    match obstacle {
        Obstacle::Branch(branch) => {
            let condition = code.node(branch.site).filter(|condition| condition.same_file(site))?;
            let holds = branch.regions(code).iter().any(|region| region.range().contains(&site.start()));
            holds.then(|| condition.start())
        }
        Obstacle::Throw(_) => visit.unfinished.iter().filter_map(|&site| code.node(site)).find_map(precedes),
        Obstacle::Accident(statement) => precedes(statement),
        Obstacle::NoFailure { handler: region, .. } | Obstacle::NoItems { body: region, .. } => {
            region.holds(site).then(|| region.start())
        }
        Obstacle::OtherCallee { .. } => None,
    }
}

fn describe(obstacle: Obstacle, visit: &Visit, site: Syntax, code: &Code) -> Blocker {
    match obstacle {
        Obstacle::Branch(branch) => {
            let exits = branch.opposite(code).is_some_and(|taken| taken.exits(code));
            let cause = |place: &str| match visit.status.filter(|_| exits) {
                Some(status) => format!("every run returned {status} at {place}"),
                None => format!("no run got past {place}, where it must be that {}", branch.in_words(code)),
            };
            blocker(code.node(branch.site).unwrap_or(site), cause, GIVE_EVENT)
        }
        Obstacle::Throw(thrown) => {
            let cause = |place: &str| format!("every run threw or stopped at {place}, in {}", code.quote(thrown));
            blocker(code.node(thrown).unwrap_or(site), cause, GIVE_EVENT)
        }
        Obstacle::Accident(statement) => {
            let error = visit.accident.as_ref().map_or("", |(_, error)| error);
            blocker(statement, |_| format!("every run threw on a made-up value at {error}"), GIVE_EVENT)
        }
        Obstacle::NoFailure { guarded, .. } => blocker(
            guarded,
            |place| format!("nothing failed in the code at {place}"),
            "give a reply that makes it fail",
        ),
        Obstacle::NoItems { list, .. } | Obstacle::OtherCallee { call: list, .. } => blocker(
            list,
            |place| format!("the list at {place} was always empty"),
            "give an --event or a reply that fills it",
        ),
    }
}

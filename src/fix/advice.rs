//! What the user is told about a repair that was made or declined.

use super::context::PlanObstacle;
use super::draft::{Draft, FindingId};
use super::verify::Objection;
use super::{Declined, Mode};
use crate::base::handler::Handler;
use crate::deploy::end_step;
use crate::rules::{Finding, Rule};

/// Why the mode cannot serve this handler, whatever its code.
pub fn impossible(mode: Mode, handler: &Handler, finding: &Finding) -> Option<Declined> {
    if handler.inline_source.is_some() {
        return Some(Declined { reason: "its code is inside a manifest".into(), by_hand: finding.help.clone() });
    }
    let (name, can_end) = (handler.platform.name(), end_step(handler.platform).is_some());
    let reason = match mode {
        _ if finding.rule == Rule::MissingEnd => return None,
        Mode::InsertEnd if !can_end => format!("{name} cannot be given end()"),
        Mode::WaitUntil if Mode::suited_to(handler) != mode => {
            let subject = if handler.runtime().has_keep_alive() { "this kind of function on " } else { "" };
            format!("{subject}{} has no keep-alive API", handler.runtime().name())
        }
        _ => return None,
    };
    let by_hand = match (Mode::suited_to(handler) == Mode::WaitUntil, can_end) {
        (true, _) => "run `pgraph fix --wait-until` or `--await`",
        (false, true) => "run `pgraph fix --await` or `--insert-end`",
        (false, false) => "run `pgraph fix --await`",
    };
    Some(Declined { reason, by_hand: by_hand.into() })
}

pub fn declined(
    mode: Mode,
    handler: &Handler,
    finding: &Finding,
    objection: Option<Objection>,
    obstacle: Option<PlanObstacle>,
) -> Declined {
    let by_hand = match (mode, Mode::suited_to(handler)) {
        (Mode::Await, Mode::WaitUntil) => format!("{}; or try `pgraph fix --wait-until`", finding.help),
        (Mode::Await, _) => finding.help.clone(),
        _ => format!("{}; or try `pgraph fix --await`", finding.help),
    };
    let reason = match (objection, obstacle) {
        (Some(Objection::Breaks(what)), None) => format!("with the repair, {what}"),
        (Some(Objection::ResponseChanges(difference)), None) => format!("the repair would change {difference}"),
        (_, Some(PlanObstacle::Signature(reason))) => reason,
        (_, Some(PlanObstacle::SharedList)) => {
            "only a list in the module could keep this work, and requests would share it".into()
        }
        (Some(Objection::NoEffect), None) => "the finding remained after every edit that was tried".into(),
        (None, None) => "the code has no promise for this work, and no edit can make one".into(),
    };
    Declined { reason, by_hand }
}

/// Why the repair that was made is not the plainest, if the user may want that one after all.
pub fn plainer_repair(objection: &Objection) -> Option<String> {
    let Objection::ResponseChanges(difference) = objection else { return None };
    Some(format!("a plainer repair would change {difference}; check which you meant"))
}

/// What a failure of the repaired work now does, each with the one of `mended` that it is about.
pub fn notes(before: &Draft, after: &Draft, mended: &[&FindingId]) -> Vec<(Option<FindingId>, String)> {
    let mut notes = Vec::new();
    for (&handler, now) in &after.handler_results {
        let own = || mended.iter().copied().filter(move |error| error.handler == handler);
        let known = &before.handler_results[&handler];
        for late in now.warnings.difference(&known.warnings).filter(|warning| warning.rule == Rule::LateError) {
            let about = own().find(|error| error.origin == late.origin).or(own().next());
            notes.push((about.cloned(), "nothing reports a failure of this work; add a `.catch` that logs it".into()));
        }
        let mut told = Vec::new();
        for failure in now.failure_effects.iter().filter(|failure| !known.failure_effects.contains(failure)) {
            let loses_it =
                |error: &&FindingId| before.errors[error].work.iter().any(|work| work.label == failure.cause);
            let by_place = failure.stack.iter().find_map(|call| own().find(|error| error.origin == *call));
            let about = by_place.or(own().find(loses_it)).or(own().next());
            // The requests of one dropped call mostly fail in the same way.
            if !told.contains(&(about, &failure.effect)) {
                told.push((about, &failure.effect));
                notes.push((about.cloned(), format!("a failure of {} now {}", failure.cause, failure.effect)));
            }
        }
    }
    notes
}

//! Runs the handlers on a draft, and says what a repair has made worse.

use super::draft::{Draft, Fault};
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::verdict::Status;
use crate::base::words::{one_line, shorten};
use crate::check::{Checked, SeenResponse, check_all};
use crate::gate::Policy;
use crate::rules::{Rule, Severity};
use anyhow::Result;
use serde_json::Value;
use std::collections::BTreeSet;
use std::rc::Rc;

const LONGEST_QUOTE: usize = 80;

pub struct Verifier<'a> {
    pub handlers: &'a [Handler],
    pub options: &'a Options,
    pub policy: &'a Policy,
}

/// Why a repair is not kept.
#[derive(Clone, Debug)]
pub enum Objection {
    /// The two responses, as short JSON.
    ResponseChanges(String, String),
    Breaks(String),
    /// The finding is still there.
    NoEffect,
}

impl Verifier<'_> {
    /// Brings the results of `next` up to date for every handler that loads a file which differs from `previous`.
    /// `first` is run alone before the others, as most candidates that fail do so there.
    pub fn check(&self, previous: &Draft, next: &mut Draft, first: usize) -> Result<Option<Objection>> {
        let files = next.differences(previous);
        let is_affected = |index: &usize| *index != first && !previous.checked[*index].modules.is_disjoint(&files);
        let others: Vec<_> = (0..self.handlers.len()).filter(is_affected).collect();
        let options = Options { edited: next.edited.clone(), use_cache: false, ..self.options.clone() };
        for indices in [vec![first], others].into_iter().filter(|indices| !indices.is_empty()) {
            let handlers: Vec<_> = indices.iter().map(|&index| self.handlers[index].clone()).collect();
            let mut results = check_all(&handlers, &options, &|_| ())?;
            self.policy.apply(&mut results, &options.edited);
            for (&index, checked) in indices.iter().zip(results) {
                next.checked[index] = Rc::new(checked);
                if let Some(objection) = compare(previous, next, index) {
                    return Ok(Some(objection));
                }
            }
        }
        Ok(None)
    }
}

fn compare(previous: &Draft, next: &Draft, handler: usize) -> Option<Objection> {
    let (before, after) = (&previous.checked[handler], &next.checked[handler]);
    let breaks = |what: String| Some(Objection::Breaks(format!("{} {what}", after.report.id())));
    if before.report.status == Status::Error {
        return None;
    }
    if after.report.status == Status::Error || (after.report.reason.is_some() && before.report.reason.is_none()) {
        return breaks(format!("no longer runs in full ({})", after.report.reason.as_deref().unwrap_or_default()));
    }
    if let Some((was, is)) = changed_response(before, after) {
        return Some(Objection::ResponseChanges(quote(was), quote(is)));
    }
    let known = previous.faults(Severity::Warning);
    let hangs = |fault: &Fault| fault.rule == Rule::NeverSettles && !known.contains_key(fault);
    if next.faults(Severity::Warning).keys().any(|fault| fault.handler == handler && hangs(fault)) {
        return breaks("waits for a promise that never settles".into());
    }
    let missed = |draft: &Draft, checked: &Checked| -> Vec<_> {
        checked.report.coverage.missed.iter().map(|site| draft.origin(&site.file, site.line, site.column)).collect()
    };
    let missed_before: BTreeSet<_> = missed(previous, before).into_iter().map(|(origin, _)| origin).collect();
    let mut sites = missed(next, after).into_iter().zip(&after.report.coverage.missed);
    let (_, site) = sites.find(|((origin, is_inserted), _)| !is_inserted && !missed_before.contains(origin))?;
    breaks(format!("no longer reaches `{}`", site.text))
}

/// The first response that differs, as it was and as it is.
fn changed_response<'a>(before: &'a Checked, after: &'a Checked) -> Option<(&'a Value, &'a Value)> {
    // Which value a generated field gets first depends on how the code reads, so one key may stand for another input
    // afterwards. The response must then be one that the handler gave before.
    let gives = |checked: &Checked, value: &Value| checked.responses.values().any(|given| given.value == *value);
    before.responses.iter().find_map(|(key, SeenResponse { value: was, is_generated })| {
        let is = &after.responses.get(key)?.value;
        let is_kept = gives(before, is) && (*is_generated || gives(after, was));
        (!is_kept).then_some((was, is))
    })
}

fn quote(response: &Value) -> String {
    shorten(&one_line(&response.get("result").unwrap_or(response).to_string()), LONGEST_QUOTE)
}

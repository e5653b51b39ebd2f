//! Tries candidate patches until one passes, following a drop that a patch moves, as from a helper to its caller.

use super::context::{EndUse, FixContext};
use super::draft::{Draft, Fault};
use super::text::Patch;
use super::verify::{Objection, Verifier};
use super::{Attempt, Change, Declined, Mode, Outcome, Repaired, advice, plan};
use crate::check::Checked;
use crate::rules::{Finding, Rule, Severity};
use crate::semantic::tree::Tree;
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet};

/// How many patches in a row one repair may take in one handler.
const MOST_STEPS: usize = 8;
/// How many candidates may be run for one repair in its first handler.
const MOST_TRIALS: usize = 30;

pub fn run(mode: Mode, verifier: &Verifier, checked: Vec<Checked>, trying: &dyn Fn(&Finding)) -> Result<Outcome> {
    let start = Draft::new(checked);
    let faults = start.faults(Severity::Error);
    let mut draft = start.clone();
    let mut results: BTreeMap<Fault, Result<Repaired, Declined>> = BTreeMap::new();
    for (fault, &finding) in &faults {
        if results.contains_key(fault) {
            continue;
        }
        trying(finding);
        if let Some(declined) = advice::impossible(mode, &verifier.handlers[fault.handler], finding) {
            results.insert(fault.clone(), Err(declined));
            continue;
        }
        let together = group(mode, verifier, &draft, fault.handler, &|other| !results.contains_key(other));
        let (found, objection) = together_or_alone(mode, verifier, &draft, fault, together)?;
        if let Some(mut next) = found {
            let mut notes = std::mem::take(&mut next.notes);
            notes.extend(advice::notes(&draft, &next, objection.as_ref()));
            let (files, remaining) = (next.differences(&draft), next.faults(Severity::Error));
            for mended in draft.faults(Severity::Error).into_keys().filter(|it| !remaining.contains_key(it)) {
                // The notes are told once, with the first finding that the repair mends.
                results.insert(mended, Ok(Repaired { files: files.clone(), notes: std::mem::take(&mut notes) }));
            }
            draft = next;
        }
        results.entry(fault.clone()).or_insert_with(|| Err(advice::declined(mode, finding, objection)));
    }
    let attempt = |(fault, result)| Some(Attempt { finding: (*faults.get(&fault)?).clone(), result });
    let change = |(path, text): (&_, &String)| Some(Change::new(path, draft.original(path)?, text));
    let gained_end = |&(index, _): &(usize, _)| draft.checked[index].uses_end && !start.checked[index].uses_end;
    Ok(Outcome {
        attempts: results.into_iter().filter_map(attempt).collect(),
        changes: draft.edited.iter().filter_map(|(path, text)| change((path.as_path(), text))).collect(),
        modules: draft.checked.iter().map(|checked| checked.modules.clone()).collect(),
        given_end: verifier.handlers.iter().enumerate().filter(gained_end).map(|(_, it)| it.clone()).collect(),
    })
}

/// A draft in which `fault` is mended, if one is found, and what was wrong with a plainer one.
fn together_or_alone(
    mode: Mode,
    verifier: &Verifier,
    draft: &Draft,
    fault: &Fault,
    together: BTreeSet<Fault>,
) -> Result<(Option<Draft>, Option<Objection>)> {
    let attempt = |targets: BTreeSet<Fault>| {
        let mut search = Search::new(mode, verifier, draft, fault.handler, &targets);
        search.mend(draft, fault.handler, &targets, 0).map(|found| (found, search.objection))
    };
    if together.len() > 1
        && let found @ (Some(_), _) = attempt(together)?
    {
        return Ok(found);
    }
    attempt(BTreeSet::from([fault.clone()]))
}

/// The handler's first chosen error, and the chosen ones that are best repaired along with it.
fn group(
    mode: Mode,
    verifier: &Verifier,
    draft: &Draft,
    handler: usize,
    is_chosen: &dyn Fn(&Fault) -> bool,
) -> BTreeSet<Fault> {
    let mut faults = draft.faults(Severity::Error);
    faults.retain(|fault, _| fault.handler == handler && is_chosen(fault));
    if faults.len() < 2 {
        return faults.into_keys().collect();
    }
    let trees = draft.trees(handler);
    let context = FixContext::new(&verifier.handlers[handler], &trees, EndUse::None);
    let sites = plan::group(mode, faults.values().filter_map(|finding| context.site(finding)).collect());
    let is_member = |finding: &Finding| sites.iter().any(|site| std::ptr::eq(site.finding, finding));
    faults.iter().filter(|(_, finding)| is_member(finding)).map(|(fault, _)| fault.clone()).collect()
}

/// The search for one repair.
struct Search<'a> {
    mode: Mode,
    verifier: &'a Verifier<'a>,
    /// The errors that were there before, and that this repair is not about.
    tolerated: BTreeSet<Fault>,
    /// The handlers that must call `end()` once it is done.
    ending: BTreeSet<usize>,
    /// The handlers that had no `end()` at some step, so that any they have now is this repair's.
    seen_without_end: BTreeSet<usize>,
    trials_left: usize,
    /// What was wrong with the plainest candidate that did anything.
    objection: Option<Objection>,
}

impl<'a> Search<'a> {
    fn new(mode: Mode, verifier: &'a Verifier, draft: &Draft, handler: usize, targets: &BTreeSet<Fault>) -> Self {
        let tolerated = draft.faults(Severity::Error).into_keys().filter(|it| !targets.contains(it)).collect();
        let gains_end = mode == Mode::InsertEnd && targets.iter().any(|fault| fault.rule == Rule::BrokenPromise);
        let must_end = |&index: &usize| draft.checked[index].uses_end || (index == handler && gains_end);
        let ending = (0..draft.checked.len()).filter(must_end).collect();
        Self {
            mode,
            verifier,
            tolerated,
            ending,
            seen_without_end: BTreeSet::new(),
            trials_left: MOST_TRIALS,
            objection: None,
        }
    }

    fn mend(&mut self, draft: &Draft, handler: usize, targets: &BTreeSet<Fault>, step: usize) -> Result<Option<Draft>> {
        let trees = draft.trees(handler);
        if !draft.checked[handler].uses_end {
            self.seen_without_end.insert(handler);
        }
        for patch in self.candidates(draft, &trees, handler, targets) {
            if self.trials_left == 0 {
                break;
            }
            let Some(mut next) = draft.patched(&trees, &patch) else { continue };
            self.trials_left -= 1;
            let mut objection = self.verifier.check(draft, &mut next, handler)?;
            let remains = || next.faults(Severity::Error).keys().any(|fault| targets.contains(fault));
            if objection.is_none() && !patch.prepares && remains() {
                objection = Some(Objection::NoEffect);
            }
            trace(draft, &next, objection.as_ref());
            match objection {
                Some(objection) => self.note(objection),
                None => match self.go_on(next, handler, step)? {
                    Some(done) => return Ok(Some(done)),
                    None => self.note(Objection::NoEffect),
                },
            }
        }
        Ok(None)
    }

    /// Repairs what the last patch has left or brought about.
    fn go_on(&mut self, draft: Draft, last_handler: usize, step: usize) -> Result<Option<Draft>> {
        let is_open = |fault: &Fault| !self.tolerated.contains(fault);
        let with_error = draft.faults(Severity::Error).into_keys().find(is_open).map(|fault| fault.handler);
        let without_end = self.ending.iter().copied().find(|&handler| !draft.checked[handler].uses_end);
        let Some(handler) = with_error.or(without_end) else { return Ok(Some(draft)) };
        // Each further handler of a shared helper needs its own steps.
        let step = if handler > last_handler {
            self.trials_left += MOST_STEPS;
            0
        } else {
            step + 1
        };
        if step == MOST_STEPS {
            return Ok(None);
        }
        let targets = group(self.mode, self.verifier, &draft, handler, &is_open);
        self.mend(&draft, handler, &targets, step)
    }

    fn candidates(&self, draft: &Draft, trees: &[Tree], index: usize, targets: &BTreeSet<Fault>) -> Vec<Patch> {
        let end = match (draft.checked[index].uses_end, self.seen_without_end.contains(&index)) {
            (false, _) => EndUse::None,
            (true, false) => EndUse::Own,
            (true, true) => EndUse::Inserted,
        };
        let context = FixContext::new(&self.verifier.handlers[index], trees, end);
        let faults = draft.faults(Severity::Error);
        let sites: Option<Vec<_>> = targets.iter().map(|fault| context.site(faults.get(fault)?)).collect();
        let needs_end = self.ending.contains(&index) && end == EndUse::None;
        let mode = if needs_end { Mode::InsertEnd } else { self.mode };
        sites.map_or(Vec::new(), |sites| plan::candidates(mode, &context, &sites))
    }

    fn note(&mut self, objection: Objection) {
        if matches!(self.objection, None | Some(Objection::NoEffect)) {
            self.objection = Some(objection);
        }
    }
}

/// With `PGRAPH_DEBUG_FIX` set, shows each candidate and its verdict.
fn trace(before: &Draft, after: &Draft, objection: Option<&Objection>) {
    if std::env::var_os("PGRAPH_DEBUG_FIX").is_some() {
        for path in after.differences(before) {
            let diff = after.original(&path).map(|source| Change::new(&path, source, &after.edited[&path]).diff());
            eprintln!("{}=> {objection:?}", String::from_utf8_lossy(&diff.unwrap_or_default()));
        }
    }
}

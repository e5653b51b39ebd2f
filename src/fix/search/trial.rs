//! Patches a draft until some errors are gone, following a drop that a patch moves, as from a helper to its caller.

use crate::fix::context::{EndUse, FixContext, PlanObstacle};
use crate::fix::draft::{Draft, FindingId};
use crate::fix::project::Project;
use crate::fix::text::Patch;
use crate::fix::verify::{Objection, Verifier};
use crate::fix::{Mode, plan};
use crate::rules::Rule;
use std::collections::BTreeSet;

/// How many patches in a row one repair may take in one handler.
const MOST_STEPS: usize = 8;
/// How many candidates may be run for one repair in its first handler.
const MOST_CANDIDATES: usize = 30;

/// What stood in the way of the plainest repair.
#[derive(Default)]
pub struct Setbacks {
    /// What was wrong with the first candidate that did anything.
    pub objection: Option<Objection>,
    /// Why a plainer candidate was not even proposed.
    pub obstacle: Option<PlanObstacle>,
}

/// Errors of one handler that one patch should mend. With none, the handler only lacks its `end()`.
struct Group {
    handler: usize,
    errors: BTreeSet<FindingId>,
}

pub struct Trial<'a> {
    mode: Mode,
    verifier: &'a Verifier<'a>,
    start: &'a Draft,
    /// The code of `start`.
    project: &'a Project<'a>,
    targets: &'a BTreeSet<FindingId>,
    /// The handlers that must call `end()` once it is done.
    ending: BTreeSet<usize>,
    /// The handlers that had no `end()` at some step, so that any they have now is this repair's.
    seen_without_end: BTreeSet<usize>,
    candidates_left: usize,
    setbacks: Setbacks,
}

impl<'a> Trial<'a> {
    pub fn new(
        mode: Mode,
        verifier: &'a Verifier,
        start: &'a Draft,
        project: &'a Project,
        targets: &'a BTreeSet<FindingId>,
    ) -> Self {
        let gaining = targets.iter().filter(|error| mode == Mode::InsertEnd && error.rule == Rule::BrokenPromise);
        let having = (0..verifier.handlers.len()).filter(|&handler| start.uses_end(handler));
        Self {
            mode,
            verifier,
            start,
            project,
            targets,
            ending: having.chain(gaining.map(|error| error.handler)).collect(),
            seen_without_end: BTreeSet::new(),
            candidates_left: MOST_CANDIDATES,
            setbacks: Setbacks::default(),
        }
    }

    /// The targets for which there is a patch to try.
    pub fn plannable(mut self) -> Vec<FindingId> {
        let (draft, project, mut errors) = (self.start, self.project, BTreeSet::new());
        for group in self.groups(draft, project) {
            if !self.candidates(draft, project, &group).is_empty() {
                errors.extend(group.errors);
            }
        }
        errors.into_iter().collect()
    }

    /// The targets that are best repaired along with `error`, itself among them.
    pub fn group_of(self, error: &FindingId) -> BTreeSet<FindingId> {
        let groups = self.groups_in(self.start, self.project, error.handler);
        groups.into_iter().map(|group| group.errors).find(|errors| errors.contains(error)).unwrap_or_default()
    }

    /// Takes the first candidate for every target, and checks them all together.
    pub fn plainest(mut self) -> Option<Draft> {
        let mut draft = self.patch_all(self.start, self.project)?;
        for _ in 1..MOST_STEPS {
            if self.unfinished(&draft).is_empty() {
                return self.finish(draft);
            }
            draft = self.patch_all(&draft, &self.project_of(&draft))?;
        }
        None
    }

    /// One step of [`Self::plainest`]: the first candidate of each group, as one patch.
    fn patch_all(&mut self, draft: &Draft, project: &Project) -> Option<Draft> {
        let (mut whole, mut parts) = (Patch::default(), Vec::new());
        for group in self.groups(draft, project) {
            let patch = self.candidates(draft, project, &group).into_iter().next()?;
            // One that clashes with another is planned anew in the next step.
            if whole.merge(&patch) {
                parts.push((group, patch));
            }
        }
        let parts: Vec<_> = parts.iter().map(|(group, patch)| (group, patch)).collect();
        self.checked(draft.patched(project, &whole)?, &parts).ok()
    }

    fn project_of(&self, draft: &Draft) -> Project<'a> {
        Project::new(self.project.repository, draft.edits.texts())
    }

    /// Goes through the candidates for targets of one handler, the plainest first, until one holds.
    pub fn first_that_holds(mut self, handler: usize) -> (Option<Draft>, Setbacks) {
        let group = Group { handler, errors: self.targets.clone() };
        (self.mend(self.start, self.project, &group, 0), self.setbacks)
    }

    /// Tries each candidate for the group, and completes the first that is accepted. `step` counts earlier patches.
    fn mend(&mut self, draft: &Draft, project: &Project, group: &Group, step: usize) -> Option<Draft> {
        for patch in self.candidates(draft, project, group) {
            let Some(next) = draft.patched(project, &patch) else { continue };
            self.candidates_left = self.candidates_left.checked_sub(1)?;
            match self.checked(next, &[(group, &patch)]).map(|next| self.complete(next, group.handler, step)) {
                Ok(Some(done)) => return Some(done),
                Ok(None) => self.keep_objection(Objection::NoEffect),
                Err(objection) => self.keep_objection(objection),
            }
        }
        None
    }

    /// Repairs what the last patch has left or brought about.
    fn complete(&mut self, draft: Draft, last_handler: usize, step: usize) -> Option<Draft> {
        let Some(&handler) = self.unfinished(&draft).first() else { return self.finish(draft) };
        // Each further handler of a shared helper needs its own steps.
        let step = if handler > last_handler {
            self.candidates_left += MOST_STEPS;
            0
        } else {
            Some(step + 1).filter(|&step| step < MOST_STEPS)?
        };
        let project = self.project_of(&draft);
        let group = self.groups_in(&draft, &project, handler).into_iter().next()?;
        self.mend(&draft, &project, &group, step)
    }

    /// Runs a draft whose latest patch is made of these parts.
    fn checked(&self, mut draft: Draft, parts: &[(&Group, &Patch)]) -> Result<Draft, Objection> {
        let owners = parts.iter().map(|(group, _)| group.handler).collect();
        let verdict = self.verifier.check(&mut draft, &owners).and_then(|()| {
            let mut mended = parts.iter().filter(|(_, patch)| !patch.prepares).flat_map(|(group, _)| &group.errors);
            if mended.any(|error| draft.errors.contains_key(error)) { Err(Objection::NoEffect) } else { Ok(()) }
        });
        self.trace(&draft, &verdict);
        for (group, patch) in parts {
            let about = group.errors.iter().chain(self.targets).find(|it| it.handler == group.handler).cloned();
            draft.units.push(patch.edits.keys().cloned().collect());
            draft.notes.extend(patch.notes.iter().map(|note| (about.clone(), note.clone())));
        }
        verdict.map(|()| draft)
    }

    fn finish(&mut self, mut draft: Draft) -> Option<Draft> {
        let verdict = self.verifier.check_types(&mut draft, self.start);
        verdict.map_err(|objection| self.keep_objection(objection)).ok().map(|()| draft)
    }

    /// The targets that remain, and the errors that are new.
    fn open<'d>(&self, draft: &'d Draft) -> impl Iterator<Item = &'d FindingId> {
        draft.errors.keys().filter(|error| self.targets.contains(error) || !self.start.errors.contains_key(error))
    }

    /// The handlers that need another patch.
    fn unfinished(&self, draft: &Draft) -> BTreeSet<usize> {
        let without_end = self.ending.iter().copied().filter(|&handler| !draft.uses_end(handler));
        self.open(draft).map(|error| error.handler).chain(without_end).collect()
    }

    fn groups(&self, draft: &Draft, project: &Project) -> Vec<Group> {
        self.unfinished(draft).into_iter().flat_map(|handler| self.groups_in(draft, project, handler)).collect()
    }

    /// Errors whose work one function gathers form a group, and each other error is a group of its own.
    fn groups_in(&self, draft: &Draft, project: &Project, handler: usize) -> Vec<Group> {
        let moved = draft.edits.moved_handler(&self.verifier.handlers[handler]);
        let context = FixContext::new(&moved, project, EndUse::None);
        let mut groups: Vec<(_, Group)> = Vec::new();
        for error in self.open(draft).filter(|error| error.handler == handler) {
            let site = context.site(&draft.errors[error]);
            let function = site.and_then(|site| plan::gathering_function(self.mode, &context, &site));
            if let Some((_, group)) = groups.iter_mut().find(|(other, _)| function.is_some() && *other == function) {
                group.errors.insert(error.clone());
            } else {
                groups.push((function, Group { handler, errors: BTreeSet::from([error.clone()]) }));
            }
        }
        if groups.is_empty() {
            return vec![Group { handler, errors: BTreeSet::new() }];
        }
        groups.into_iter().map(|(_, group)| group).collect()
    }

    fn candidates(&mut self, draft: &Draft, project: &Project, Group { handler, errors }: &Group) -> Vec<Patch> {
        let end = match (draft.uses_end(*handler), self.seen_without_end.contains(handler)) {
            (false, _) => EndUse::None,
            (true, false) => EndUse::Own,
            (true, true) => EndUse::Inserted,
        };
        if end == EndUse::None {
            self.seen_without_end.insert(*handler);
        }
        let moved = draft.edits.moved_handler(&self.verifier.handlers[*handler]);
        let context = FixContext::new(&moved, project, end);
        let sites: Option<Vec<_>> = errors.iter().map(|error| context.site(draft.errors.get(error)?)).collect();
        let needs_end = self.ending.contains(handler) && end == EndUse::None;
        let mode = if needs_end { Mode::InsertEnd } else { self.mode };
        let mut patches = sites.map_or(Vec::new(), |sites| plan::candidates(mode, &context, &sites));
        let obstacle = context.take_obstacle();
        if let (Mode::Await, Some(PlanObstacle::Signature(reason))) = (mode, &obstacle) {
            // The user will wonder why there is a new variable in place of a plain `await`.
            let is_detour = |patch: &&mut Patch| patch.declares_anything();
            patches.iter_mut().filter(is_detour).for_each(|patch| patch.notes.push(reason.clone()));
        }
        self.setbacks.obstacle = self.setbacks.obstacle.take().or(obstacle);
        patches
    }

    /// Keeps the first objection that says more than that a patch did nothing.
    fn keep_objection(&mut self, objection: Objection) {
        if matches!(self.setbacks.objection, None | Some(Objection::NoEffect)) {
            self.setbacks.objection = Some(objection);
        }
    }

    /// With `PGRAPH_DEBUG_FIX` set, shows each draft and its verdict.
    fn trace(&self, draft: &Draft, verdict: &Result<(), Objection>) {
        if std::env::var_os("PGRAPH_DEBUG_FIX").is_some() {
            let changes =
                draft.edits.changes().into_iter().filter(|change| draft.latest.regions.contains_key(&change.path));
            let diff: Vec<_> = changes.flat_map(|change| change.diff()).collect();
            eprintln!("{}=> {verdict:?}", String::from_utf8_lossy(&diff));
        }
    }
}

//! From paths and manifests to a list of handlers.
//!
//! Manifests come first, as they say most. Frameworks and conventions add what no manifest names, less what turns
//! out to be another handler's helper. None of the user's code is run here.

mod code;
mod conventions;
mod declared;
mod dockerfile;
mod entry;
mod frameworks;
mod helpers;
mod manifests;
mod parallel;
mod servers;
mod target;
mod walk;

pub use target::Target;
pub use walk::is_auxiliary;

use crate::base::handler::{Handler, Platform, Trigger};
use crate::base::paths;
use code::Modules;
use conventions::{Candidate, Certainty};
use frameworks::Apps;
use rustc_hash::FxHashSet;

/// The export of an entry that stands for whatever handlers an unreadable manifest, file or folder may have.
pub const ANY_EXPORT: &str = "*";

/// The handlers of the targets, sorted by file and export, each once.
/// It parses, so the thread needs a stack of [`crate::semantic::syntax::STACK_BYTES`].
pub fn discover(targets: &[Target]) -> Vec<Handler> {
    let modules = Modules::default();
    let (mut files, mut unreadable) = (Vec::new(), Vec::new());
    for target in targets {
        files.extend(walk::under(&target.path, &mut unreadable).into_iter().map(|file| (file, target)));
    }
    let mut nearby = walk::around(targets.iter().map(|target| target.path.as_path()));
    nearby.extend(files.iter().filter(|(file, _)| file.aside_in.is_none()).map(|(file, _)| file.path.clone()));
    let mut declared = declared::by_manifests(&nearby, &modules);

    files.retain(|(file, _)| paths::is_code(&file.path));
    let apps = Apps::default();
    let candidates = parallel::flat_map(&files, |(file, target)| candidates_in(file, target, &apps, &modules));
    let mut undeclared = helpers::without_helpers(candidates, &declared, &modules);
    declared::doubt_near_unreadable(&mut undeclared, &declared);

    declared.retain(|handler| targets.iter().any(|target| target.covers(handler)));
    let complete = |handler: &Handler| vec![declared::completed(handler.clone(), &modules)];
    let mut handlers = parallel::flat_map(&merged(declared), complete);
    handlers.extend(undeclared);
    servers::skip(&mut handlers, &nearby, targets, &modules);
    for Target { path, export } in targets {
        if let Some(export) = export {
            handlers.push(Handler::new(path.clone(), export, conventions::platform_of(path, export, &modules)));
        }
    }
    for (dir, cause) in unreadable {
        let problem = format!("cannot read {}: {cause}; it may hold handlers", paths::display(&dir));
        handlers.push(Handler { problem: Some(problem), ..Handler::new(dir, ANY_EXPORT, Platform::Lambda) });
    }
    for handler in handlers.iter_mut().filter(|handler| handler.file.to_str().is_none()) {
        handler.problem = Some("its path is not valid Unicode, so Node cannot load it; rename it".into());
    }
    merged(handlers)
}

/// The handlers that its framework, or else the conventions, find in a file.
/// An export that the user named is never taken for a helper.
fn candidates_in(file: &walk::FoundFile, target: &Target, apps: &Apps, modules: &Modules) -> Vec<Candidate> {
    let certain = |handler| Candidate { handler, certainty: Certainty::Certain, origin: None };
    let mut found: Vec<_> = apps.examine(file, &target.path, modules).into_iter().map(certain).collect();
    if found.is_empty() {
        found = conventions::examine(file, &target.path, modules);
    }
    let Some(export) = &target.export else { return found };
    let named = found.into_iter().filter(|candidate| candidate.handler.export == *export);
    named.map(|candidate| Candidate { certainty: Certainty::Certain, ..candidate }).collect()
}

/// Sorts the handlers, and joins those that several functions or manifests share. The first one's settings win.
fn merged(mut handlers: Vec<Handler>) -> Vec<Handler> {
    handlers.sort_by(|a, b| (&a.file, &a.export).cmp(&(&b.file, &b.export)));
    handlers.dedup_by(|later, first| {
        let is_same = (&later.file, &later.export) == (&first.file, &first.export);
        if is_same {
            first.triggers.append(&mut later.triggers);
            for (name, value) in std::mem::take(&mut later.env) {
                let known = first.env.entry(name).or_default();
                *known = known.take().or(value);
            }
        }
        is_same
    });
    handlers.iter_mut().for_each(|handler| handler.triggers = distinct(&handler.triggers));
    handlers
}

/// Each trigger once. One that names only its kind is left out if another of that kind has details.
fn distinct(triggers: &[Trigger]) -> Vec<Trigger> {
    let is_bare = |trigger: &Trigger| *trigger == Trigger::new(trigger.kind);
    let exact: FxHashSet<_> = triggers.iter().filter(|trigger| !is_bare(trigger)).map(|trigger| trigger.kind).collect();
    let mut seen = FxHashSet::default();
    let needed = triggers.iter().filter(|trigger| !(is_bare(trigger) && exact.contains(&trigger.kind)));
    needed.filter(|&trigger| seen.insert(trigger)).cloned().collect()
}

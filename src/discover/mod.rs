//! From paths and manifests to a list of handlers.
//!
//! Manifests come first, as they say most. Conventions add what no manifest names, less what turns out to be
//! another handler's helper. None of the user's code is run here.

mod code;
mod conventions;
mod declared;
mod entry;
mod helpers;
mod manifests;
mod parallel;
mod target;
pub mod walk;

pub use target::Target;

use crate::handler::{Handler, Trigger};
use code::Modules;
use rustc_hash::FxHashSet;

/// The handlers of the targets, sorted by file and export, each once.
/// It parses, so the thread needs a stack of [`crate::syntax::STACK_BYTES`].
pub fn discover(targets: &[Target]) -> Vec<Handler> {
    let modules = Modules::default();
    let walked =
        targets.iter().flat_map(|target| walk::under(&target.path).into_iter().map(move |file| (file, target)));
    let mut files: Vec<_> = walked.collect();

    let mut nearby = walk::around(targets.iter().map(|target| target.path.as_path()));
    nearby.extend(files.iter().filter(|(file, _)| file.aside_in.is_none()).map(|(file, _)| file.path.clone()));
    let declared = declared::by_manifests(&nearby, &modules);

    files.retain(|(file, _)| walk::is_code(&file.path));
    let candidates = parallel::flat_map(&files, |(file, target)| {
        let mut found = conventions::examine(file, &target.path, &modules);
        if let Some(export) = &target.export {
            found.retain(|candidate| candidate.handler.export == *export);
            found.iter_mut().for_each(|candidate| candidate.evidence = conventions::Evidence::Certain);
        }
        found
    });
    let undeclared = helpers::without_helpers(candidates, &declared, &modules);

    let is_wanted = |handler: &Handler| targets.iter().any(|target| target.covers(handler));
    let declared = merged(declared.into_iter().filter(is_wanted).collect());
    let mut handlers = parallel::flat_map(&declared, |handler| vec![declared::completed(handler.clone(), &modules)]);
    handlers.extend(undeclared);
    for Target { path, export } in targets {
        if let Some(export) = export {
            handlers.push(Handler::new(path.clone(), export, conventions::platform_of(path, export, &modules)));
        }
    }
    for handler in handlers.iter_mut().filter(|handler| handler.file.to_str().is_none()) {
        handler.problem = Some("its path is not valid Unicode, so Node cannot load it; rename it".into());
    }
    merged(handlers)
}

/// Sorts the handlers, and joins those that several functions or manifests share. The first one's settings win.
fn merged(mut handlers: Vec<Handler>) -> Vec<Handler> {
    handlers.sort_by(|a, b| (&a.file, &a.export).cmp(&(&b.file, &b.export)));
    handlers.dedup_by(|later, first| {
        let is_same = (&later.file, &later.export) == (&first.file, &first.export);
        if is_same {
            first.triggers.append(&mut later.triggers);
            for (name, value) in std::mem::take(&mut later.env) {
                first.env.entry(name).or_insert(value);
            }
        }
        is_same
    });
    handlers.iter_mut().for_each(|handler| handler.triggers = distinct(&handler.triggers));
    handlers
}

/// Each trigger once, less those that say only what a more exact one says too.
fn distinct(triggers: &[Trigger]) -> Vec<Trigger> {
    let is_bare = |trigger: &Trigger| *trigger == Trigger::new(trigger.kind);
    let exact: FxHashSet<_> = triggers.iter().filter(|trigger| !is_bare(trigger)).map(|trigger| trigger.kind).collect();
    let mut seen = FxHashSet::default();
    let telling = triggers.iter().filter(|trigger| !(is_bare(trigger) && exact.contains(&trigger.kind)));
    telling.filter(|&trigger| seen.insert(trigger)).cloned().collect()
}

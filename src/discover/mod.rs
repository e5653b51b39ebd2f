//! From paths and manifests to a list of handlers.
//!
//! Manifests come first, as they say most. Conventions add what no manifest names, less what turns out to be
//! another handler's helper. None of the user's code is run here.

mod code;
mod conventions;
mod entry;
mod helpers;
mod manifests;
mod parallel;
mod target;
pub mod walk;

use crate::handler::{Handler, Platform};
use crate::paths;
use anyhow::Result;
use code::{Evaluator, Modules};
use manifests::Manifest;
use std::collections::BTreeSet;
use std::path::PathBuf;
use target::{Excluded, Target};

#[derive(Debug, Default)]
pub struct Query {
    /// Files, folders and `FILE#export`, as the user gave them. None means the working directory.
    pub paths: Vec<String>,
    /// Overrides the platform of every handler.
    pub platform: Option<Platform>,
    /// Globs, relative to the working directory, of files to leave out.
    pub exclude: Vec<String>,
}

/// The handlers under the query's paths, sorted by file and export, each once.
/// It parses, so the thread needs a stack of [`crate::syntax::STACK_BYTES`].
pub fn discover(query: &Query) -> Result<Vec<Handler>> {
    let given = query.paths.iter().map(String::as_str).chain(query.paths.is_empty().then_some("."));
    let targets = given.map(Target::parse).collect::<Result<Vec<_>>>()?;
    let excluded = Excluded::new(&query.exclude)?;
    let mut handlers = search(&targets, &excluded);
    handlers.iter_mut().for_each(|handler| handler.platform = query.platform.unwrap_or(handler.platform));
    Ok(handlers)
}

fn search(targets: &[Target], excluded: &Excluded) -> Vec<Handler> {
    let modules = Modules::default();
    let walked =
        targets.iter().flat_map(|target| walk::under(&target.path).into_iter().map(move |file| (file, target)));
    let mut files: Vec<_> =
        walked.filter(|(file, target)| target.export.is_some() || !excluded.has(&file.path)).collect();

    let mut nearby = walk::around(targets.iter().map(|target| target.path.as_path()));
    nearby.retain(|file| !excluded.has(file));
    nearby.extend(files.iter().filter(|(file, _)| file.aside_in.is_none()).map(|(file, _)| file.path.clone()));
    let declared = declared(&nearby, &modules);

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

    let is_wanted = |handler: &Handler| {
        targets.iter().any(|target| target.covers(handler) && (target.export.is_some() || !excluded.has(&handler.file)))
    };
    let declared = merged(declared.into_iter().filter(is_wanted).collect());
    let mut handlers = parallel::flat_map(&declared, |handler| vec![completed(handler.clone(), &modules)]);
    handlers.extend(undeclared);
    for Target { path, export } in targets {
        if let Some(export) = export {
            handlers.push(Handler::new(path.clone(), export, conventions::platform_of(path, export, &modules)));
        }
    }
    merged(handlers)
}

fn declared(files: &BTreeSet<PathBuf>, modules: &Modules) -> Vec<Handler> {
    let paths: Vec<_> = files.iter().collect();
    parallel::flat_map(&paths, |path| Manifest { path, modules, files }.handlers())
}

/// Adds what the code says about a handler that a manifest names.
fn completed(mut handler: Handler, modules: &Modules) -> Handler {
    if handler.problem.is_some() || handler.inline_source.is_some() {
        return handler;
    }
    if handler.platform == Platform::Cloudflare {
        handler.triggers = conventions::worker_triggers(&handler.file, modules);
    }
    // Each platform has its own ways to find a default, and these register their functions or look among locals.
    let is_exported = handler.export != "default" && !matches!(handler.platform, Platform::Google);
    if let (true, Ok(module), Some(manifest)) = (is_exported, modules.outline(&handler.file), &handler.declared_in) {
        let mut evaluator = Evaluator::new(modules);
        let is_local = handler.platform == Platform::OpenWhisk && module.locals.contains_key(&handler.export);
        let is_in_default = evaluator
            .export(&module, "default")
            .is_some_and(|it| !matches!(it.field(&handler.export), code::Value::Unknown));
        match evaluator.export(&module, &handler.export) {
            None if !is_local && !is_in_default => {
                let names: Vec<_> = evaluator.exports(&module).fields.into_iter().map(|(name, _)| name).collect();
                handler.problem = Some(missing_export(&paths::display(manifest), &handler, &names));
            }
            Some(value) if handler.triggers.is_empty() && handler.platform == Platform::Lambda => {
                handler.triggers.extend(conventions::typed_trigger(&module, &handler.export, &value));
            }
            _ => {}
        }
    }
    handler
}

fn missing_export(manifest: &str, handler: &Handler, exports: &[String]) -> String {
    let others: Vec<_> = exports.iter().map(String::as_str).filter(|&name| name != "default").take(8).collect();
    let instead =
        if others.is_empty() { "it has no named export".into() } else { format!("it exports {}", others.join(", ")) };
    format!(
        "{manifest} names the export {} of {}, which does not exist: {instead}",
        handler.export,
        paths::display(&handler.file)
    )
}

/// Sorts the handlers, and joins those that several functions or manifests share. The first one's settings win.
fn merged(mut handlers: Vec<Handler>) -> Vec<Handler> {
    handlers.sort_by(|a, b| (&a.file, &a.export).cmp(&(&b.file, &b.export)));
    handlers.dedup_by(|later, first| {
        let is_same = (&later.file, &later.export) == (&first.file, &first.export);
        if is_same {
            first.triggers.append(&mut later.triggers);
            later.env.append(&mut first.env);
            first.env = std::mem::take(&mut later.env);
        }
        is_same
    });
    for handler in &mut handlers {
        let all = std::mem::take(&mut handler.triggers);
        for trigger in all {
            if !handler.triggers.contains(&trigger) {
                handler.triggers.push(trigger);
            }
        }
    }
    handlers
}

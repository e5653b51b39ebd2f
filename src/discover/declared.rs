//! The handlers that manifests name, checked against their code.

use super::code::{Evaluator, Modules, Value};
use super::manifests::Manifest;
use super::{ANY_EXPORT, conventions, dockerfile, parallel};
use crate::base::handler::{Handler, Platform};
use crate::base::{input, paths};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub fn by_manifests(files: &BTreeSet<PathBuf>, modules: &Modules) -> Vec<Handler> {
    let mut paths: Vec<_> = files.iter().collect();
    // The first to name a handler sets it up, and serverless.yml should win over serverless.test.yml.
    paths.sort_by_key(|path| (dockerfile::is_dockerfile(path), paths::stem(path).contains('.')));
    let mut handlers = parallel::flat_map(&paths, |path| Manifest { path, modules, files }.handlers());
    // A construct or a Terraform module is also read on its own, without the arguments that lead to its functions.
    let users: BTreeSet<_> = handlers.iter().filter_map(|handler| handler.declared_in.clone()).collect();
    handlers.retain(|handler| {
        let is_untraced = handler.declared_in.as_ref() == Some(&handler.file) && handler.inline_source.is_none();
        !is_untraced || handler.export == ANY_EXPORT || !users.iter().any(|user| calls(user, &handler.file, modules))
    });
    handlers
}

/// Whether one manifest imports another, or names the folder of that Terraform module.
fn calls(user: &Path, manifest: &Path, modules: &Modules) -> bool {
    if paths::is_code(user) {
        return modules.outline(user).is_ok_and(|module| module.imported_files().any(|file| file == manifest));
    }
    let is_its_folder =
        |text: &str| text.starts_with('.') && paths::join(paths::folder(user), text) == paths::folder(manifest);
    paths::extension(user) == "tf"
        && paths::folder(user) != paths::folder(manifest)
        && input::skim(user).split('"').any(is_its_folder)
}

/// A manifest that cannot be read may give the handlers near it another runtime or other triggers.
pub fn doubt_near_unreadable(undeclared: &mut [Handler], declared: &[Handler]) {
    for manifest in declared.iter().filter(|it| it.export == ANY_EXPORT) {
        let (Some(cause), dir) = (&manifest.problem, paths::folder(&manifest.file)) else { continue };
        // One in a folder such as `infra` governs the functions beside that folder.
        let holds_handlers = undeclared.iter().any(|handler| handler.file.starts_with(dir));
        let governed = if holds_handlers { dir } else { paths::folder(dir) };
        for handler in undeclared.iter_mut().filter(|handler| handler.file.starts_with(governed)) {
            handler.doubt.get_or_insert_with(|| format!("a manifest that may govern it cannot be read: {cause}"));
        }
    }
}

/// Adds what the code says: a trigger that the manifest lacks, or that the export is missing.
pub fn completed(mut handler: Handler, modules: &Modules) -> Handler {
    if handler.problem.is_some() || handler.skipped.is_some() || handler.inline_source.is_some() {
        return handler;
    }
    let Ok(module) = modules.outline(&handler.file) else { return handler };
    let mut evaluator = Evaluator::new(modules);
    let default = evaluator.export(&module, "default").unwrap_or_default();
    match (handler.platform, evaluator.export(&module, &handler.export)) {
        (Platform::Cloudflare, _) => handler.triggers = conventions::worker_triggers(&mut evaluator, &default),
        (Platform::Lambda, Some(value)) if handler.triggers.is_empty() => {
            handler.triggers.extend(conventions::typed_trigger(&module, &handler.export, &value));
        }
        (_, Some(_)) => {}
        // These may register the function, or start a server, and export nothing.
        (Platform::Google | Platform::Vercel, None) => {}
        (Platform::OpenWhisk, None) if module.locals.contains_key(&handler.export) => {}
        // Azure asks for the entry point only of a module that is not a function itself.
        (Platform::Azure, None) if handler.export == "default" || matches!(default, Value::Function(_)) => {
            handler.export = "default".into();
        }
        (_, None) if !matches!(default.field(&handler.export), Value::Unknown) => {}
        (_, None) => {
            let names: Vec<_> = evaluator.exports(&module).fields.into_iter().map(|(name, _)| name).collect();
            handler.problem = Some(missing_export(&handler, &names));
        }
    }
    handler
}

fn missing_export(handler: &Handler, exports: &[String]) -> String {
    let manifest = handler.declared_in.as_deref().map(paths::display).unwrap_or_default();
    let (file, export) = (paths::display(&handler.file), &handler.export);
    let others: Vec<_> = exports.iter().map(String::as_str).filter(|&name| name != "default").take(8).collect();
    let instead = match &others[..] {
        [] => "the file has no named export".into(),
        _ => format!("the file exports {}", others.join(", ")),
    };
    format!("{manifest} names the export {export} of {file}, which does not exist: {instead}")
}

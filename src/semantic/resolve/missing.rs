//! Tells the project's own code that cannot be found from a package that is merely not installed.

use super::{TsConfig, aliases, file_at, sources, workspace};
use crate::base::paths::{self, folder};
use crate::protocol::Lookup;
use std::path::Path;

/// Why each package.json and tsconfig that may govern `file` cannot be read, for those that cannot.
pub fn unreadable_settings(file: &Path) -> impl Iterator<Item = String> {
    let manifests = paths::folders_above(file).filter_map(|dir| workspace::manifest(dir)?.err());
    manifests.chain(TsConfig::governing(file).and_then(Result::err))
}

/// For an import that leads to no file: a sentence that says what to do, if it names code of the project's own.
pub fn why_missing(lookup: &Lookup) -> Option<String> {
    let Lookup { specifier, from, .. } = lookup;
    let cause = cause(lookup).filter(|_| !paths::is_package(from))?;
    Some(format!(
        "the project's own module {specifier}, which {} imports, was not found: {cause}",
        paths::display(from)
    ))
}

fn cause(lookup: &Lookup) -> Option<String> {
    let Lookup { specifier, from, .. } = lookup;
    if specifier.starts_with('.') {
        let is_output = sources::output_folder(&paths::join(folder(from), specifier), folder(from)).is_some();
        return is_output.then(|| "it is build output with no source in sight; build the project first".into());
    }
    if specifier.starts_with('#') {
        return Some("no entry of `imports` in package.json leads to a file; correct it, or build the project".into());
    }
    let (name, rest) = paths::split_package(specifier);
    if let Some(dir) = workspace::package_folder(name, from) {
        let unbuilt = || format!("its package in {} has no source for it; build that package", paths::display(&dir));
        return Some(workspace::manifest(&dir).and_then(Result::err).unwrap_or_else(unbuilt));
    }
    if let Some(version) = workspace::declared(name, from) {
        let is_local = ["workspace:", "file:", "link:", "portal:"].iter().any(|scheme| version.starts_with(scheme));
        return is_local.then(|| format!("package.json has it as {version}, which is not here; install it"));
    }
    let mapped = aliases::tsconfigs_above(from).flat_map(|config| config.mapped(specifier, |pattern| pattern != "*"));
    if let Some(target) = aliases::target(lookup).into_iter().chain(mapped).find(|target| !paths::is_package(target)) {
        // What a generator writes, such as a site's content, gets a stand-in as a package does.
        let is_generated = paths::name(&target) == "generated";
        return (!is_generated)
            .then(|| format!("its alias leads to {}, which does not exist", paths::display(&target)));
    }
    let is_no_package_name = specifier.starts_with(['~', '$']) || name.starts_with("@/") || name.starts_with("@@");
    let names_own_file = || {
        let relative = specifier.trim_start_matches('@');
        let mut places =
            paths::folders_above(from).flat_map(|dir| [dir.join(relative), dir.join("src").join(relative)]);
        specifier.contains('/') && !specifier.starts_with('/') && places.any(|path| file_at(&path).is_some())
    };
    (is_no_package_name || rest.is_empty() && name.starts_with('@') && !name.contains('/') || names_own_file())
        .then(|| "it looks like an alias; add it to `paths` in tsconfig.json or jsconfig.json".into())
}

//! How one of the user's modules imports another.

use crate::base::paths;
use crate::fix::project::Project;
use crate::protocol::Lookup;
use crate::semantic::resolve;
use crate::semantic::tree::Tree;
use std::path::Path;

/// The name by which `from` imports `to`: as it does already, or else in the manner of its other imports.
pub fn specifier(project: &Project, from: &Tree, to: &Path) -> Option<String> {
    let imports = project.module(&from.path)?.imports().iter();
    let own = imports.filter_map(|import| Some((&*import.lookup.as_ref()?.specifier, import.file.as_deref()?)));
    let own: Vec<_> = own.filter(|(name, file)| !paths::is_package(file) && from.text.contains(name)).collect();
    if let Some((known, _)) = own.iter().find(|(_, file)| *file == to) {
        return Some(known.to_string());
    }
    let has_extension = |ending: &str| own.iter().any(|(name, _)| paths::extension(Path::new(name)).ends_with(ending));
    let extension = match paths::extension(to) {
        typed if has_extension("ts") => typed.into(),
        "js" | "ts" if !has_extension("js") => String::new(),
        other => other.replace("ts", "js"),
    };
    let written = to.with_extension(extension);
    let aliases = own.iter().filter(|(name, _)| !name.starts_with('.')).filter_map(|(name, _)| name.split_once('/'));
    let below = |alias: &str, dir: &Path| format!("{alias}/{}", paths::relative_to(dir, &written));
    let mut aliased = aliases.flat_map(|(alias, _)| to.ancestors().skip(1).map(move |dir| below(alias, dir)));
    let leads_there = |name: &String| {
        resolve(&Lookup { specifier: name.clone(), from: from.path.clone(), is_import: true }).as_deref() == Some(to)
    };
    let relative = paths::relative_to(from.path.parent()?, &written);
    aliased.find(leads_there).or(Some(if relative.starts_with("../") { relative } else { format!("./{relative}") }))
}

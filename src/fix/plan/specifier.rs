//! How one of the user's modules imports another.

use crate::base::paths;
use crate::fix::project::Project;
use crate::semantic::resolve::Runtime;
use crate::semantic::tree::Tree;
use crate::semantic::{Import, Imported, Module};
use std::path::Path;

/// The name by which `from` imports `to`: as it does already, or else in the manner of its other imports. A file that
/// imports none of the user's code follows the files that import `to`.
pub fn specifier(project: &Project, from: &Tree, to: &Path) -> Option<String> {
    let own = [project.module(&from.path)?];
    if let Some(known) = written_names(&own, |file| file == to).first() {
        return Some(known.to_string());
    }
    let mut examples = written_names(&own, |_| true);
    if examples.is_empty() {
        examples = written_names(&project.modules_with(&[to.file_stem()?.to_str()?]), |file| file == to);
    }
    let written = to.with_extension(extension(to, &examples));
    let aliases = examples.iter().filter(|name| !name.starts_with('.')).filter_map(|name| name.split_once('/'));
    let below = |alias: &str, dir: &Path| format!("{alias}/{}", paths::relative_to(dir, &written));
    let mut aliased = aliases.flat_map(|(alias, _)| to.ancestors().skip(1).map(move |dir| below(alias, dir)));
    let relative = paths::relative_specifier(&written, &from.path);
    Some(aliased.find(|name| target(name, &from.path) == Some(to)).unwrap_or(relative))
}

/// The names by which the modules import the chosen files of the user's. They are taken from the text, as the model
/// has a framework's aliases resolved.
fn written_names(modules: &[&'static Module], is_chosen: impl Fn(&Path) -> bool) -> Vec<&'static str> {
    let is_wanted = |import: &&Import| matches!(import.target(), Imported::Own(file) if is_chosen(file));
    let imports = modules.iter().flat_map(|module| module.imports()).filter(is_wanted);
    imports.filter_map(|import| import.node.text().rsplit(['"', '\'']).nth(1)).collect()
}

/// The extension, if any, with which to import `file`.
fn extension(file: &Path, examples: &[&str]) -> String {
    let is_written = |ending: &str| examples.iter().any(|name| paths::extension(Path::new(name)).ends_with(ending));
    match paths::extension(file) {
        own if is_written("ts") || Runtime::of_file(file) == Runtime::Deno => own.into(),
        "js" if examples.is_empty() => "js".into(),
        "js" | "ts" if !is_written("js") => String::new(),
        other => other.replace("ts", "js"),
    }
}

/// The file that `from` would get by importing `name`.
fn target(name: &str, from: &Path) -> Option<&'static Path> {
    Module::of_text(from, &format!("import {name:?};")).ok()?.imports().first()?.own_file()
}

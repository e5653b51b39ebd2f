//! The packages whose source is in the repository, and which may have been neither linked nor built.

use super::{file_at, package_map};
use crate::base::input::{self, json};
use crate::base::paths::{self, folder};
use crate::base::sync::Memo;
use crate::protocol::Lookup;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_WORKSPACE_DEPTH: usize = 4;
const DEPENDENCY_LISTS: [&str; 4] = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

/// The package.json in `dir`, or why it cannot be read. `None` if there is none.
pub fn manifest(dir: &Path) -> Option<Result<Arc<Value>, String>> {
    static KNOWN: Memo<PathBuf, Option<Result<Arc<Value>, String>>> = Memo::new();
    KNOWN.get(dir, || {
        let file = Some(dir.join("package.json")).filter(|file| file.is_file())?;
        Some(json::read(&file).map(Arc::new).map_err(|error| format!("{error:#}")))
    })
}

/// The package.json in `dir`; null if there is none that can be read.
pub fn package_json(dir: &Path) -> Arc<Value> {
    manifest(dir).and_then(Result::ok).unwrap_or_default()
}

/// The readable package.json files above `file`, the nearest first, each with its folder.
fn manifests_above(file: &Path) -> impl Iterator<Item = (&Path, Arc<Value>)> {
    file.ancestors().skip(1).filter_map(|dir| Some((dir, manifest(dir)?.ok()?)))
}

/// The version or place of a package, as the nearest package.json that lists it has it.
pub fn declared(name: &str, from: &Path) -> Option<String> {
    let listed =
        |manifest: &Value| DEPENDENCY_LISTS.iter().find_map(|list| Some(manifest[list][name].as_str()?.into()));
    manifests_above(from).find_map(|(_, manifest)| listed(&manifest))
}

/// The version of a package that is installed in `from` or above it.
pub fn installed_version(name: &str, from: &Path) -> Option<String> {
    let installed = from.ancestors().find_map(|dir| manifest(&dir.join("node_modules").join(name))?.ok())?;
    installed["version"].as_str().map(String::from)
}

/// The major and minor version of a package: the one that is installed, or else the lowest that package.json allows.
pub fn release_of(name: &str, from: &Path) -> Option<(u32, u32)> {
    let version = installed_version(name, from).or_else(|| declared(name, from))?;
    let mut numbers = version.trim_start_matches(['^', '~', '>', '=', 'v', ' ']).split('.').map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next().and_then(Result::ok).unwrap_or(0)))
}

/// The folder of a workspace member or of a `file:` dependency.
pub fn package_folder(name: &str, from: &Path) -> Option<PathBuf> {
    static KNOWN: Memo<PathBuf, Arc<BTreeMap<String, PathBuf>>> = Memo::new();
    from.ancestors().skip(1).find_map(|dir| KNOWN.get(dir, || Arc::new(local_packages(dir))).get(name).cloned())
}

/// The source of a `#` import or of a module of a local package.
pub fn source(Lookup { specifier, from, .. }: &Lookup, conditions: &[&str]) -> Option<PathBuf> {
    let first_in = |dir: &Path, targets: Vec<String>| targets.iter().find_map(|target| source_at(dir, target));
    if specifier.starts_with('#') {
        let (dir, manifest) = manifests_above(from).next()?;
        return first_in(dir, package_map::targets(&manifest["imports"], specifier, conditions));
    }
    let (name, rest) = paths::split_package(specifier);
    let itself = manifests_above(from).next().filter(|(_, own)| own["name"] == name && !own["exports"].is_null());
    let dir = itself.map(|(dir, _)| dir.to_owned()).or_else(|| package_folder(name, from))?;
    let manifest = manifest(&dir)?.ok()?;
    let key = if rest.is_empty() { ".".into() } else { format!("./{rest}") };
    let mut targets = package_map::targets(&manifest["exports"], &key, conditions);
    if rest.is_empty() {
        targets
            .extend(["main", "module", "source", "types"].iter().filter_map(|it| Some(manifest[it].as_str()?.into())));
    }
    let unbuilt = rest.trim_start_matches("dist/").trim_start_matches("lib/");
    targets.extend([rest.into(), format!("src/{unbuilt}")]);
    first_in(&dir, targets)
}

fn source_at(dir: &Path, target: &str) -> Option<PathBuf> {
    let declared = [".d.ts", ".d.mts", ".d.cts"].iter().find_map(|ending| target.strip_suffix(ending));
    file_at(&paths::join(dir, declared.unwrap_or(target)))
}

/// The workspace members and `file:` dependencies that the files in `dir` name.
fn local_packages(dir: &Path) -> BTreeMap<String, PathBuf> {
    let own = package_json(dir);
    let dependencies = DEPENDENCY_LISTS.iter().filter_map(|list| own[list].as_object()).flatten();
    let linked = dependencies.filter_map(|(name, version)| {
        let path = ["file:", "link:", "portal:"].iter().find_map(|scheme| version.as_str()?.strip_prefix(scheme))?;
        Some((name.clone(), dunce::canonicalize(dir.join(path)).ok().filter(|it| it.is_dir())?))
    });
    let mut packages: BTreeMap<_, _> = linked.collect();
    let lists_members = ["pnpm-workspace.yaml", "lerna.json"].iter().any(|name| dir.join(name).is_file());
    if lists_members || !own["workspaces"].is_null() {
        let mut walk = ignore::WalkBuilder::new(dir);
        walk.max_depth(Some(MAX_WORKSPACE_DEPTH)).sort_by_file_name(Ord::cmp);
        walk.filter_entry(|entry| entry.file_name() != "node_modules");
        for entry in walk.build().flatten().filter(|entry| entry.file_name() == "package.json" && entry.depth() > 1) {
            packages.extend(package_name(entry.path()).map(|name| (name, folder(entry.path()).into())));
        }
    }
    packages
}

/// A member whose package.json does not parse must not be taken for a package from the registry.
fn package_name(file: &Path) -> Option<String> {
    match manifest(folder(file))? {
        Ok(manifest) => Some(manifest["name"].as_str()?.into()),
        Err(_) => Some(input::skim(file).split_once("\"name\"")?.1.split('"').nth(1)?.into()),
    }
}

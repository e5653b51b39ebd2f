//! Which files are looked at.

use crate::base::paths::{self, folder, name, project_top, repository, stem};
use ignore::{DirEntry, WalkBuilder};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Folders that never hold a handler's source.
const NEVER: [&str; 6] = ["node_modules", "bower_components", "cdk.out", "__tests__", "__mocks__", "__fixtures__"];

/// Folders of tests and build output. A route may have such a name too, so they are walked.
const ASIDE: [&str; 13] = [
    "test", "tests", "spec", "specs", "e2e", "cypress", "fixtures", "coverage", "dist", "build", "out", "vendor",
    "_next",
];

/// Folders with a subfolder for each function, which may be about a `vendor` or a `build`.
const FUNCTION_HOMES: [&str; 4] = ["functions", "lambdas", "handlers", "api"];

/// How far a manifest may lie below a folder above the given path, as `infra/lib/stack.ts` does for `src`.
const BESIDE_DEPTH: usize = 3;

/// All that is read above the working directory when no repository says where the project ends.
const MANIFEST_STEMS: [&str; 4] = ["serverless", "template", "manifest", "wrangler"];

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FoundFile {
    pub path: PathBuf,
    /// The outermost folder of tests or build output that holds it.
    pub aside_in: Option<PathBuf>,
}

/// The files under `dir` that Git does not ignore. A folder that cannot be read goes to `unreadable`, with the cause.
pub fn under(dir: &Path, unreadable: &mut Vec<(PathBuf, String)>) -> Vec<FoundFile> {
    // Each link to a folder elsewhere adds a root.
    let (mut files, mut roots, mut next) = (Vec::new(), vec![dir.to_owned()], 0);
    while let Some(root) = roots.get(next).cloned() {
        next += 1;
        for entry in walker(&root).build() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    unreadable.extend(
                        unreadable_folder(&error).filter(|(dir, _)| aside_in(&dir.join("file"), &root).is_none()),
                    );
                    continue;
                }
            };
            let aside_in = aside_in(entry.path(), &root);
            if is_file(&entry) {
                files.push(FoundFile { path: entry.into_path(), aside_in });
            } else if entry.path_is_symlink() && aside_in.is_none() {
                match target_outside(entry.path(), &roots) {
                    Some(target) if target.is_dir() => roots.push(target),
                    Some(target) if target.is_file() => files.push(FoundFile { path: target, aside_in }),
                    _ => {}
                }
            }
        }
    }
    files.sort();
    files
}

fn unreadable_folder(error: &ignore::Error) -> Option<(PathBuf, String)> {
    match error {
        ignore::Error::WithDepth { err, .. } => unreadable_folder(err),
        ignore::Error::WithPath { path, .. } if path.is_dir() => {
            Some((path.clone(), error.io_error()?.kind().to_string()))
        }
        _ => None,
    }
}

/// Where a link leads, if that is new: one into a root adds nothing, and one to a folder above a root is a loop.
fn target_outside(link: &Path, roots: &[PathBuf]) -> Option<PathBuf> {
    let target = dunce::canonicalize(link).ok()?;
    let is_known = roots.iter().any(|root| target.starts_with(root) || root.starts_with(&target));
    (!is_known && !paths::is_package(&target)).then_some(target)
}

/// The files above and beside the paths, among which a manifest may name what is under them.
pub fn around<'p>(paths: impl Iterator<Item = &'p Path>) -> BTreeSet<PathBuf> {
    let mut folders = BTreeSet::new();
    for path in paths {
        let (repository, top) = (repository(path), project_top(path));
        let above = path.ancestors().skip(1).take_while(|dir| repository.is_none_or(|top| dir.starts_with(top)));
        folders.extend(above.map(|dir| (dir, dir.starts_with(top))));
    }
    let mut files = BTreeSet::new();
    for (dir, is_in_project) in folders {
        let depth = if is_in_project { BESIDE_DEPTH } else { 1 };
        let found = walker(dir).max_depth(Some(depth)).build().flatten().filter(is_file).map(DirEntry::into_path);
        let may_count = |file: &PathBuf| is_in_project || MANIFEST_STEMS.contains(&stem(file));
        files.extend(found.filter(may_count).filter(|file| aside_in(file, dir).is_none()));
    }
    files
}

fn is_file(entry: &DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_file())
}

fn walker(dir: &Path) -> WalkBuilder {
    let mut builder = WalkBuilder::new(dir);
    // A personal ignore file would make the result differ from CI's.
    builder.hidden(false).git_global(false).ignore(false).require_git(repository(dir).is_some());
    builder.filter_entry(|entry| {
        let name = name(entry.path());
        let is_cdk_asset = name.strip_prefix("asset.").is_some_and(|hash| hash.len() == 64);
        let is_wanted = matches!(name, ".well-known" | ".arc") || folder(entry.path()).ends_with("pages/api");
        !(NEVER.contains(&name) || is_cdk_asset || (name.starts_with('.') && !is_wanted))
    });
    builder
}

fn aside_in(file: &Path, root: &Path) -> Option<PathBuf> {
    let folders = file.ancestors().skip(1).take_while(|&dir| dir != root);
    folders.filter(|dir| ASIDE.contains(&name(dir)) && !is_function(dir)).last().map(PathBuf::from)
}

/// Whether a folder with the name of a test or build folder is a function of that name.
fn is_function(dir: &Path) -> bool {
    let home = folder(dir);
    // A package has build output of its own.
    let is_among_functions = FUNCTION_HOMES.contains(&name(home)) && !home.join("package.json").is_file();
    (is_among_functions && matches!(name(dir), "vendor" | "build" | "coverage")) || dir.join("function.json").is_file()
}

/// The folder above `dir` if that is a `src`, or else `dir`.
pub fn outside_src(dir: &Path) -> &Path {
    if name(dir) == "src" { folder(dir) } else { dir }
}

/// Whether the file's name marks it as a test, a type declaration or a tool's configuration.
pub fn is_auxiliary(path: &Path) -> bool {
    let stem = stem(path);
    let last = stem.rsplit_once('.').map(|(_, last)| last);
    matches!(last, Some("test" | "spec" | "e2e" | "cy" | "d" | "stories" | "config" | "conf" | "mock"))
        || ["_test", "-spec", "_spec"].iter().any(|ending| stem.ends_with(ending))
}

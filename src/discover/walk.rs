//! Which files are looked at.

use crate::{paths, syntax};
use ignore::WalkBuilder;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Folders that never hold a handler's source.
const NEVER: [&str; 6] = ["node_modules", "bower_components", "cdk.out", "__tests__", "__mocks__", "__fixtures__"];

/// Folders of tests and build output. A route may have such a name too, so they are walked.
const ASIDE: [&str; 13] = [
    "test", "tests", "spec", "specs", "e2e", "cypress", "fixtures", "coverage", "dist", "build", "out", "vendor",
    "_next",
];

/// How far a manifest may lie below a folder above the given path, as `infra/lib/stack.ts` does for `src`.
const BESIDE_DEPTH: usize = 3;

/// All that is read above the working directory when no repository says where the project ends.
const MANIFEST_STEMS: [&str; 4] = ["serverless", "template", "manifest", "wrangler"];

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct File {
    pub path: PathBuf,
    /// The outermost folder of tests or build output that holds it.
    pub aside_in: Option<PathBuf>,
}

/// The files under `dir` that Git does not ignore.
pub fn under(dir: &Path) -> Vec<File> {
    let (mut files, mut roots, mut next) = (Vec::new(), vec![dir.to_owned()], 0);
    while let Some(root) = roots.get(next).cloned() {
        next += 1;
        for entry in walker(&root).build().flatten() {
            let aside_in = aside_in(entry.path(), &root);
            if entry.file_type().is_some_and(|kind| kind.is_file()) {
                files.push(File { path: entry.into_path(), aside_in });
            } else if entry.path_is_symlink()
                && aside_in.is_none()
                && let Ok(target) = dunce::canonicalize(entry.path())
                // A link into the tree adds nothing, and one to a folder above it is a loop.
                && !roots.iter().any(|root| target.starts_with(root) || root.starts_with(&target))
                && !paths::is_package(&target)
            {
                if target.is_dir() {
                    roots.push(target);
                } else if target.is_file() {
                    files.push(File { path: target, aside_in });
                }
            }
        }
    }
    files.sort();
    files
}

/// The files above and beside the paths, among which a manifest may name what is under them.
pub fn around<'p>(paths: impl Iterator<Item = &'p Path>) -> BTreeSet<PathBuf> {
    let mut folders = BTreeSet::new();
    for path in paths {
        let top = project_top(path);
        let steps = path.ancestors().zip(path.ancestors().skip(1));
        for (_, dir) in steps.take_while(|(child, _)| !child.join(".git").exists()) {
            folders.insert((dir, dir.starts_with(top)));
        }
    }
    let mut files = BTreeSet::new();
    for (dir, is_in_project) in folders {
        let depth = if is_in_project { BESIDE_DEPTH } else { 1 };
        let entries = walker(dir).max_depth(Some(depth)).build().flatten();
        let found = entries.filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file()));
        files.extend(
            found.map(|entry| entry.into_path()).filter(|file| {
                aside_in(file, dir).is_none() && (is_in_project || MANIFEST_STEMS.contains(&stem(file)))
            }),
        );
    }
    files
}

/// The repository that holds `path`, or else the working directory if that does.
pub fn project_top(path: &Path) -> &Path {
    let repository = path.ancestors().find(|dir| dir.join(".git").exists());
    repository.or_else(|| path.ancestors().find(|&dir| dir == paths::working_dir())).unwrap_or(path)
}

fn walker(dir: &Path) -> WalkBuilder {
    let mut builder = WalkBuilder::new(dir);
    // A personal ignore file would make the result differ from CI's.
    builder
        .hidden(false)
        .git_global(false)
        .ignore(false)
        .require_git(dir.ancestors().any(|dir| dir.join(".git").exists()));
    builder.filter_entry(|entry| {
        let name = name(entry.path());
        let is_cdk_asset = name.strip_prefix("asset.").is_some_and(|hash| hash.len() == 64);
        !(NEVER.contains(&name) || is_cdk_asset || (name.starts_with('.') && name != ".well-known"))
    });
    builder
}

fn aside_in(file: &Path, root: &Path) -> Option<PathBuf> {
    let folders = file.ancestors().skip(1).take_while(|&dir| dir != root);
    folders.filter(|dir| ASIDE.contains(&name(dir))).last().map(PathBuf::from)
}

pub fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or("")
}

pub fn stem(path: &Path) -> &str {
    path.file_stem().and_then(|name| name.to_str()).unwrap_or("")
}

pub fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub fn is_code(path: &Path) -> bool {
    matches!(syntax::extension(path), "js" | "mjs" | "cjs" | "jsx") || syntax::is_typescript(path)
}

/// Whether the file's name marks it as a test, a type declaration or a tool's configuration.
pub fn is_auxiliary(path: &Path) -> bool {
    let stem = stem(path);
    let last = stem.rsplit_once('.').map(|(_, last)| last);
    matches!(last, Some("test" | "spec" | "e2e" | "cy" | "d" | "stories" | "config" | "conf" | "mock"))
        || ["_test", "-spec", "_spec"].iter().any(|ending| stem.ends_with(ending))
}

//! Paths as users see them.

use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

static WORKING_DIR: LazyLock<PathBuf> =
    LazyLock::new(|| dunce::canonicalize(".").unwrap_or_else(|_| PathBuf::from(".")));

pub fn working_dir() -> &'static Path {
    &WORKING_DIR
}

/// `path` from the working directory, with `.` and `..` worked out. The file need not exist.
pub fn absolute(path: &Path) -> PathBuf {
    let mut absolute = PathBuf::new();
    for part in working_dir().join(path).components() {
        match part {
            Component::ParentDir => drop(absolute.pop()),
            part => absolute.push(part),
        }
    }
    absolute
}

/// `path` with its links followed if it exists, and otherwise as [`absolute`] gives it.
pub fn canonical(path: impl AsRef<Path>) -> PathBuf {
    dunce::canonicalize(&path).unwrap_or_else(|_| absolute(path.as_ref()))
}

/// `path` as seen from the absolute folder `base`, with `/` between its parts; empty for `base` itself.
pub fn relative_to(base: &Path, path: &Path) -> String {
    let path = absolute(path);
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        // It is on another drive.
        return path.to_string_lossy().replace('\\', "/");
    }
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    let parts = up.chain(path.components().skip(shared)).map(|part| part.as_os_str().to_string_lossy());
    parts.collect::<Vec<_>>().join("/")
}

/// The specifier by which the module `from` imports `target`.
pub fn relative_specifier(target: &Path, from: &Path) -> String {
    let relative = relative_to(from.parent().unwrap_or(from), target);
    if relative.starts_with("../") { relative } else { format!("./{relative}") }
}

/// `path` relative to the working directory.
pub fn display(path: &Path) -> String {
    let relative = relative_to(working_dir(), path);
    if relative.is_empty() { ".".into() } else { relative }
}

/// Whether `path` belongs to an installed package rather than to the user.
pub fn is_package(path: &Path) -> bool {
    let own = path.strip_prefix(working_dir()).unwrap_or(path);
    own.components().any(|part| part.as_os_str() == "node_modules")
}

/// `@scope/name` and `rest` of `@scope/name/rest`.
pub fn split_package(specifier: &str) -> (&str, &str) {
    let slash = specifier.match_indices('/').nth(usize::from(specifier.starts_with('@')));
    slash.map_or((specifier, ""), |(at, _)| (&specifier[..at], &specifier[at + 1..]))
}

/// The nearest folder above `file` that has a package.json.
pub fn package_dir(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).find(|dir| dir.join("package.json").is_file())
}

/// The top of the Git repository that holds `path`.
pub fn repository(path: &Path) -> Option<&Path> {
    path.ancestors().find(|dir| dir.join(".git").exists())
}

/// The repository that holds `path`, or else the working directory if that does.
pub fn project_top(path: &Path) -> &Path {
    repository(path).or_else(|| path.ancestors().find(|&dir| dir == working_dir())).unwrap_or(path)
}

pub fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or("")
}

/// Whether it is a file of JavaScript or TypeScript.
pub fn is_code(path: &Path) -> bool {
    matches!(extension(path), "js" | "mjs" | "cjs" | "jsx" | "ts" | "mts" | "cts" | "tsx" | "astro")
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

/// `base` joined with a path from a user's file, with no `.` or `..` left. The result need not exist.
pub fn join(base: &Path, relative: &str) -> PathBuf {
    absolute(&base.join(relative.replace('\\', "/")))
}

/// The folders that hold `file`, the nearest first, as far up as the top of its repository if it is in one.
pub fn folders_above(file: &Path) -> impl Iterator<Item = &Path> {
    let mut is_past_top = false;
    file.ancestors().skip(1).take_while(move |dir| !std::mem::replace(&mut is_past_top, dir.join(".git").exists()))
}

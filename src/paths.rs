//! Paths as users see them.

use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

static WORKING_DIR: LazyLock<PathBuf> =
    LazyLock::new(|| dunce::canonicalize(".").unwrap_or_else(|_| PathBuf::from(".")));

pub fn working_dir() -> &'static Path {
    &WORKING_DIR
}

/// `path` relative to the working directory, with `/` between its parts.
pub fn display(path: &Path) -> String {
    let path = working_dir().join(path);
    let shared = path.components().zip(working_dir().components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_string_lossy().replace('\\', "/");
    }
    let up = working_dir().components().skip(shared).map(|_| Component::ParentDir);
    let parts: Vec<_> =
        up.chain(path.components().skip(shared)).map(|part| part.as_os_str().to_string_lossy()).collect();
    if parts.is_empty() { ".".into() } else { parts.join("/") }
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

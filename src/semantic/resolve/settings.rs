//! The files that say how modules are resolved and built, though no module imports them.

use super::TsConfig;
use super::runtime::WRANGLER_FILES;
use crate::base::paths;
use crate::semantic::build;
use std::path::{Path, PathBuf};

const NAMED: [&str; 2] = ["jsconfig.json", "pnpm-workspace.yaml"];

fn is_settings(file: &Path) -> bool {
    let name = paths::name(file);
    NAMED.contains(&name)
        || WRANGLER_FILES.contains(&name)
        || (name.starts_with("tsconfig") && name.ends_with(".json"))
        || (paths::is_code(file) && paths::stem(file).ends_with(".config"))
}

/// Those in `folder`, and those elsewhere that apply there. A module depends on those of each folder above it.
pub fn settings_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::from_iter(Some(folder.join("package.json")).filter(|file| file.is_file()));
    // A folder above the project, such as the user's home, may be long to list.
    let top = paths::project_top(paths::working_dir());
    if folder == top || !top.starts_with(folder) {
        let listed = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        files.extend(listed.filter(|file| is_settings(file)));
    }
    if let Some(Ok(tsconfig)) = TsConfig::governing(&folder.join("index.ts")) {
        files.extend(tsconfig.files.iter().cloned());
    }
    files.extend(build::import_maps(folder));
    files.sort();
    files.dedup();
    files
}

//! Whether a module is missing because Git is told to leave it out.

use crate::base::paths::project_top;
use ignore::gitignore::Gitignore;
use std::path::{Path, PathBuf};

/// Where the project may have a `.gitignore` that covers `path`, nearest first.
pub fn lists_above(path: &Path) -> impl Iterator<Item = PathBuf> {
    let top = project_top(path);
    path.ancestors().skip(1).take_while(move |dir| dir.starts_with(top)).map(|dir| dir.join(".gitignore"))
}

/// `module` is written as it is imported, and so may lack its extension.
pub fn is_ignored(module: &Path) -> bool {
    let lists: Vec<_> = lists_above(module).map(|list| Gitignore::new(list).0).collect();
    ["", ".js", ".ts", ".json"].iter().any(|extension| {
        let mut file = module.as_os_str().to_owned();
        file.push(extension);
        let mut rulings = lists.iter().map(|list| list.matched_path_or_any_parents(&file, false));
        rulings.find(|ruling| !ruling.is_none()).is_some_and(|ruling| ruling.is_ignore())
    })
}

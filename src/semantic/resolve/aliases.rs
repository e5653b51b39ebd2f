//! The names that build tools give to the project's own folders.

use super::runtime::WRANGLER_FILES;
use super::{TsConfig, file_at, workspace};
use crate::base::input::{self, architect};
use crate::base::paths;
use crate::base::sync::Memo;
use crate::protocol::Lookup;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const TSCONFIG_FILES: [&str; 4] = ["tsconfig.json", "tsconfig.paths.json", "tsconfig.base.json", "jsconfig.json"];

/// The tsconfigs whose `paths` may apply to a file, even if they leave it out.
pub fn tsconfigs_above(file: &Path) -> impl Iterator<Item = Arc<TsConfig>> {
    let all = file.ancestors().skip(1).flat_map(|dir| TSCONFIG_FILES.map(|name| TsConfig::at(&dir.join(name))));
    [TsConfig::governing(file)].into_iter().chain(all).filter_map(|read| read?.ok())
}

/// By `paths` and `baseUrl`, where the resolver has refused the tsconfig or the target has not been built.
pub fn by_paths(Lookup { specifier, from, .. }: &Lookup) -> Option<PathBuf> {
    tsconfigs_above(from).find_map(|config| {
        let from_base = config.folder("baseUrl").map(|base| base.join(specifier));
        config.mapped(specifier, |_| true).into_iter().chain(from_base).find_map(|path| file_at(&path))
    })
}

pub fn by_other_tools(lookup: &Lookup) -> Option<PathBuf> {
    file_at(&target(lookup)?)
}

/// Where Architect, wrangler's `alias` or the package `module-alias` says that a specifier is.
pub fn target(Lookup { specifier, from, .. }: &Lookup) -> Option<PathBuf> {
    static KNOWN: Memo<PathBuf, Arc<[(String, PathBuf)]>> = Memo::new();
    let aliases = KNOWN.get(paths::folder(from), || paths::folders_above(from).flat_map(set_in).collect());
    aliases.iter().find_map(|(name, target)| match specifier.strip_prefix(name)? {
        "" => Some(target.clone()),
        rest => Some(target.join(rest.strip_prefix('/')?)),
    })
}

fn set_in(dir: &Path) -> Vec<(String, PathBuf)> {
    static KNOWN: Memo<PathBuf, Vec<(String, PathBuf)>> = Memo::new();
    KNOWN.get(dir, || {
        let mut aliases = Vec::new();
        let mut add = |name: &str, target: &str| aliases.push((name.to_owned(), paths::join(dir, target)));
        let package = workspace::package_json(dir);
        let wrangler = WRANGLER_FILES.iter().find_map(|name| input::read_settings(&dir.join(name)).ok());
        for map in [&package["_moduleAliases"], &wrangler.unwrap_or_default()["alias"]] {
            for (name, target) in map.as_object().into_iter().flatten() {
                add(name, target.as_str().unwrap_or(name));
            }
        }
        if let Some(app) = architect::FILES.iter().find_map(|name| architect::read(&dir.join(name)).ok()) {
            for kind in ["shared", "views"] {
                let own = architect::setting(&app[kind], "src").and_then(Value::as_str);
                add(&format!("@architect/{kind}"), own.unwrap_or(&format!("src/{kind}")));
            }
        }
        aliases
    })
}

//! The `builds` of vercel.json, which make functions of files outside `api/`.

use super::Manifest;
use super::data::{self, items};
use crate::base::handler::{Handler, Platform, Trigger, TriggerKind};
use crate::base::{input, paths};
use crate::discover::code::Evaluator;
use crate::discover::conventions::METHODS;
use crate::discover::walk;
use anyhow::{Context, Result};
use globset::GlobBuilder;
use std::path::PathBuf;

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let config = input::json::read(manifest.path)?;
    let is_node = |builder: &str| builder.starts_with("@vercel/node") || builder.starts_with("@now/node");
    let builds = items(&config["builds"]).iter().filter(|build| build["use"].as_str().is_some_and(is_node));
    let mut handlers = Vec::new();
    for source in builds.filter_map(|build| build["src"].as_str()) {
        let source = source.trim_start_matches("./").trim_start_matches('/');
        let is_pattern = source.contains(['*', '{']);
        let modules = if is_pattern { matching(manifest, source)? } else { vec![paths::join(manifest.dir(), source)] };
        for module in modules {
            let handler = manifest.export(source, manifest.dir(), &module, "default", Platform::Vercel);
            let handler = Handler { env: data::environment(&config["env"]), ..handler };
            handlers.extend(exports(manifest, &handler, is_pattern).into_iter().map(|export| {
                let trigger = Trigger::route(TriggerKind::Http, METHODS.contains(&export).then_some(export), None);
                Handler { export: export.into(), triggers: vec![trigger], ..handler.clone() }
            }));
        }
    }
    Ok(handlers)
}

/// The files that a pattern matches. Those in `api/` are left to the conventions, which know their routes.
fn matching(manifest: &Manifest, pattern: &str) -> Result<Vec<PathBuf>> {
    let glob = GlobBuilder::new(pattern).literal_separator(true).build();
    let glob = glob
        .with_context(|| format!("{}: the `src` of a build is no valid pattern", manifest.name()))?
        .compile_matcher();
    let sources = manifest.files_under(manifest.dir()).filter(|file| paths::is_code(file) && !walk::is_auxiliary(file));
    let is_match =
        |file: &&PathBuf| file.strip_prefix(manifest.dir()).is_ok_and(|it| glob.is_match(it) && !it.starts_with("api"));
    Ok(sources.filter(is_match).cloned().collect())
}

/// The exports that Vercel calls. A pattern may also match helpers, which have none.
fn exports(manifest: &Manifest, handler: &Handler, is_by_pattern: bool) -> Vec<&'static str> {
    let Ok(module) = manifest.modules.outline(&handler.file) else { return vec!["default"] };
    let exports = Evaluator::new(manifest.modules).exports(&module);
    let named: Vec<_> = METHODS.into_iter().chain(["fetch"]).filter(|name| exports.get(name).is_some()).collect();
    let default = exports.get("default");
    let can_serve = default.is_some_and(|it| !it.is_data() || it.field("fetch").inner_function().is_some())
        || module.text.contains(".listen(");
    match named[..] {
        [] | ["fetch"] if can_serve => vec!["default"],
        [] if !is_by_pattern => vec!["default"],
        _ if handler.file.starts_with(manifest.dir().join("api")) => Vec::new(),
        _ => named,
    }
}

//! The `builds` of vercel.json, which make functions of files outside `api/`.

use super::Manifest;
use super::data::{self, items};
use crate::base::handler::{Handler, Platform, Trigger, TriggerKind};
use crate::base::input;
use crate::discover::code::Evaluator;
use crate::discover::conventions::METHODS;
use crate::discover::entry;
use anyhow::Result;

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let config = input::json::read(manifest.path)?;
    let is_node = |builder: &str| builder.starts_with("@vercel/node") || builder.starts_with("@now/node");
    let builds = items(&config["builds"]).iter().filter(|build| build["use"].as_str().is_some_and(is_node));
    // What a pattern matches is left to the conventions.
    let sources = builds.filter_map(|build| build["src"].as_str()).filter(|source| !source.contains(['*', '{']));
    let mut handlers = Vec::new();
    for source in sources {
        let module = entry::join(manifest.dir(), source.trim_start_matches('/'));
        let handler = manifest.export(source, manifest.dir(), &module, "default", Platform::Vercel);
        let outline = manifest.modules.outline(&handler.file);
        let exports = outline.map(|module| Evaluator::new(manifest.modules).exports(&module)).unwrap_or_default();
        // Method exports are left to the conventions too.
        if !METHODS.iter().any(|method| exports.get(method).is_some()) {
            let triggers = vec![Trigger::new(TriggerKind::Http)];
            handlers.push(Handler { triggers, env: data::environment(&config["env"]), ..handler });
        }
    }
    Ok(handlers)
}

//! The function.json of Azure Functions' v3 programming model.

use super::Manifest;
use super::data::items;
use crate::base::handler::{Handler, Platform, Trigger, TriggerKind as Kind};
use crate::base::{input, paths};
use crate::semantic::resolve::sources;
use anyhow::Result;
use serde_json::Value;

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let dir = manifest.dir();
    let sources: Vec<_> =
        manifest.files_under(dir).filter(|file| paths::is_code(file) && paths::folder(file) == dir).collect();
    let config = match input::json::read_with_comments(manifest.path) {
        Err(_) if sources.is_empty() => return Ok(Vec::new()),
        config => config?,
    };
    let is_trigger =
        |binding: &&Value| binding["type"].as_str().is_some_and(|kind| kind.to_lowercase().ends_with("trigger"));
    let Some(binding) = items(&config["bindings"]).iter().find(is_trigger) else { return Ok(Vec::new()) };
    let module = match (config["scriptFile"].as_str(), &sources[..]) {
        (Some(script), _) => paths::join(dir, script),
        (None, []) => return Ok(Vec::new()),
        (None, [only]) => (*only).clone(),
        (None, _) => sources::with_any_extension(&dir.join("run")).unwrap_or_else(|| dir.join("index.js")),
    };
    // The Durable Functions extension replays an orchestrator, which may start no work of its own.
    let is_replayed = binding["type"] == "orchestrationTrigger" || binding["type"] == "entityTrigger";
    if !paths::is_code(&module) || is_replayed {
        return Ok(Vec::new());
    }
    let (name, export) = (paths::name(dir), config["entryPoint"].as_str().unwrap_or("default"));
    let triggers = match trigger_kind(binding["type"].as_str().unwrap_or("")) {
        Kind::Http => {
            let route = |method| Trigger::route(Kind::Http, method, binding["route"].as_str().or(Some(name)));
            let methods = items(&binding["methods"]);
            methods.iter().map(Value::as_str).chain(methods.is_empty().then_some(None)).map(route).collect()
        }
        kind => vec![Trigger::new(kind).with_detail(binding["type"].as_str().map(|it| it.trim_end_matches("Trigger")))],
    };
    let handler = manifest.export(name, paths::folder(dir), &module, export, Platform::Azure);
    Ok(vec![Handler { triggers, bindings: config["bindings"].clone(), ..handler }])
}

/// The kind of a binding's type, such as `queueTrigger`, or of a v4 method, such as `storageQueue`.
pub fn trigger_kind(name: &str) -> Kind {
    match name.to_lowercase().trim_end_matches("trigger") {
        "http" => Kind::Http,
        "timer" => Kind::Schedule,
        "queue" | "storagequeue" | "servicebus" | "servicebusqueue" | "servicebustopic" => Kind::Queue,
        "blob" | "storageblob" => Kind::Storage,
        _ => Kind::Other,
    }
}

//! The Serverless Framework's serverless.yml, and its JSON, JavaScript and TypeScript forms.

mod events;
mod variables;

use super::Manifest;
use super::data::{self, entries, items, or};
use crate::discover::entry;
use crate::handler::{Handler, Platform, Trigger, TriggerKind};
use anyhow::{Result, bail};
use serde_json::Value;
use variables::Variables;

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let load = |path: &_| manifest.load(path);
    let config = load(manifest.path)?;
    let mut variables = Variables::new(&config, manifest.dir(), &load);
    let lists = variables.get("functions");
    let functions: Vec<_> = items(&lists).iter().flat_map(entries).collect();
    // A file of secrets is often missing, which matters only if functions went missing with it.
    let is_incomplete = (lists.is_null() && !config["functions"].is_null())
        || items(&lists).iter().any(Value::is_null)
        || functions.iter().any(|(_, function)| function.is_null());
    let failure = variables.failures.first().filter(|_| is_incomplete).cloned();
    let provider = variables.get("provider");
    if variables.gave_up() {
        bail!("{}: its variables expand without end", manifest.name());
    }
    let (platform, default_timeout) = match or(&provider["name"], &provider).as_str() {
        Some("aws") | None => (Platform::Lambda, Some(6)),
        Some("openwhisk") => (Platform::OpenWhisk, None),
        Some("google") => (Platform::Google, None),
        Some("azure") => (Platform::Azure, None),
        Some("cloudflare") => (Platform::Cloudflare, None),
        Some(_) => (Platform::Lambda, None),
    };
    let mut handlers: Vec<_> = failure.iter().map(|cause| manifest.unreadable(cause)).collect();
    for &(name, function) in &functions {
        let runtime = or(&function["runtime"], &provider["runtime"]);
        let Some(mut handler) = locate(manifest, name, function, platform).filter(|_| data::may_be_node(runtime))
        else {
            continue;
        };
        handler.env = data::environment(&provider["environment"]);
        handler.env.retain(|name, _| function["environment"].get(name).is_none());
        handler.env.extend(data::environment(&function["environment"]));
        handler.timeout_seconds = data::count(or(&function["timeout"], &provider["timeout"])).or(default_timeout);
        handler.node_major = data::node_major(runtime);
        handler.triggers = events::triggers(function, &provider, platform);
        if events::is_authorizer(name, &functions, &provider) {
            handler.triggers.push(Trigger::new(TriggerKind::Authorizer));
        }
        if platform == Platform::OpenWhisk {
            handler.bindings = function["parameters"].clone();
        }
        handlers.push(handler);
    }
    Ok(handlers)
}

fn locate(manifest: &Manifest, name: &str, function: &Value, platform: Platform) -> Option<Handler> {
    let dir = manifest.dir();
    if platform == Platform::Cloudflare {
        return Some(manifest.export(name, dir, &entry::join(dir, function["script"].as_str()?), "default", platform));
    }
    let handler = function["handler"].as_str()?;
    match platform {
        Platform::Google => Some(manifest.export(name, dir, &entry::package_main(dir), handler, platform)),
        _ => manifest.handler(name, dir, handler, platform),
    }
}

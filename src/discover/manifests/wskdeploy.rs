//! OpenWhisk's wskdeploy manifests, which Adobe's App Builder also embeds in its own.

use super::data::{self, entries, or};
use super::{Manifest, inline};
use crate::base::handler::{Handler, Platform, Trigger, TriggerKind};
use crate::base::{input, paths};
use crate::discover::entry;
use crate::semantic::resolve::sources;
use anyhow::Result;
use serde_json::Value;

/// A GitHub workflow may have the same keys among its permissions, but it alone has `runs-on`.
pub fn is_manifest(text: &str) -> bool {
    let has_any = |keys: &[&str]| keys.iter().any(|key| text.contains(key));
    has_any(&["actions:"])
        && has_any(&["packages:", "package:"])
        && has_any(&[" function:", "{function:", " code:"])
        && !has_any(&["runs-on:"])
}

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let document = input::yaml::read(manifest.path)?;
    let holders =
        [&document, &document["project"], &document["runtimeManifest"], &document["application"]["runtimeManifest"]];
    let packages = holders.into_iter().flat_map(|holder| entries(&holder["packages"])).map(|(_, package)| package);
    let mut handlers = Vec::new();
    for package in packages.chain([&document["package"]]) {
        for (name, action) in entries(&package["actions"]).filter(|(_, action)| data::may_be_node(&action["runtime"])) {
            let Some(handler) = locate(manifest, name, action) else { continue };
            let exposed = or(or(&action["web"], &action["web-export"]), &action["annotations"]["web-export"]);
            let is_web = data::text(exposed).is_some_and(|web| matches!(&*web, "true" | "yes" | "raw"));
            let handler = Handler {
                timeout_seconds: data::count(&action["limits"]["timeout"])
                    .map(|milliseconds| milliseconds.div_ceil(1000)),
                node_major: data::node_major(&action["runtime"]),
                triggers: is_web.then(|| Trigger::new(TriggerKind::Http)).into_iter().collect(),
                bindings: [package, action].into_iter().flat_map(inputs).collect(),
                ..handler
            };
            handlers.push((name.clone(), handler));
        }
    }
    Ok(inline::with_distinct_exports(handlers))
}

fn locate(manifest: &Manifest, name: &str, action: &Value) -> Option<Handler> {
    let main = action["main"].as_str().unwrap_or("main");
    if let Some(code) = action["code"].as_str() {
        return Some(inline::handler(manifest, name, code, main, Platform::OpenWhisk));
    }
    let path = paths::join(manifest.dir(), action["function"].as_str().filter(|path| !path.contains(['$', ':']))?);
    let unpacked = if path.extension().is_some_and(|it| it == "zip") { path.with_extension("") } else { path };
    let (root, module) = match unpacked {
        dir if dir.is_dir() => (dir.clone(), sources::source_of(&entry::package_main(&dir))?),
        file if paths::is_code(&file) => (paths::folder(&file).into(), file),
        _ => return None,
    };
    Some(manifest.export(name, &root, &module, main, Platform::OpenWhisk))
}

/// The default parameters that have a value, as opposed to a type or a variable of the deployment.
fn inputs(holder: &Value) -> impl Iterator<Item = (String, Value)> {
    entries(&holder["inputs"]).filter_map(|(name, input)| {
        let value = if input["type"].is_string() { or(&input["value"], &input["default"]) } else { input };
        let is_type = |text| matches!(text, "string" | "integer" | "float" | "boolean" | "json");
        let is_open = value.is_null() || value.as_str().is_some_and(|text| text.contains('$') || is_type(text));
        (!is_open).then(|| (name.clone(), value.clone()))
    })
}

//! The Serverless Framework's serverless.yml, and its JSON, JavaScript and TypeScript forms.

mod events;
mod variables;

use super::data::{self, entries, items, or};
use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, image};
use crate::base::handler::{Handler, Platform, Trigger, TriggerKind};
use crate::base::{input, paths};
use crate::discover::code::{Evaluator, Unread};
use crate::discover::entry;
use crate::semantic::resolve::sources;
use anyhow::{Result, bail};
use serde_json::Value;
use std::path::Path;
use variables::VariableResolver;

const DEFAULT_TIMEOUT_SECONDS: u32 = 6;

/// serverless.yml, a variant such as serverless.prod.yml, or a serverless.ts that is no application's entry.
pub fn is_manifest(path: &Path, text: &str) -> bool {
    let stem = paths::stem(path);
    let has_keys = || ["service", "provider", "functions"].iter().all(|key| text.contains(key));
    (stem == "serverless" && !paths::is_code(path)) || (stem.starts_with("serverless") && has_keys())
}

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let load = |path: &Path| load(manifest, path);
    let config = load(manifest.path)?;
    let mut variables = VariableResolver::new(&config, manifest.dir(), &load);
    let lists = variables.get("functions");
    let functions: Vec<_> = items(&lists).iter().flat_map(entries).collect();
    // A file of secrets is often missing, which matters only if functions went missing with it.
    let is_incomplete = (lists.is_null() && !config["functions"].is_null())
        || items(&lists).iter().any(Value::is_null)
        || functions.iter().any(|(_, function)| function.is_null());
    let failure = variables.failures.first().filter(|_| is_incomplete).cloned();
    let (provider, artifact) = (variables.get("provider"), variables.get("package.artifact"));
    if variables.gave_up() {
        bail!("{}: its variables expand without end", manifest.name());
    }
    let platform = match or(&provider["name"], &provider).as_str() {
        Some("openwhisk") => Platform::OpenWhisk,
        Some("google") => Platform::Google,
        Some("azure") => Platform::Azure,
        Some("cloudflare") => Platform::Cloudflare,
        Some("aws") | None => Platform::Lambda,
        // Other providers read `handler` in their own ways; the conventions find what they can.
        Some(_) => return Ok(Vec::new()),
    };
    let mut handlers: Vec<_> = failure.iter().map(|cause| manifest.unreadable(cause)).collect();
    let authorizers = events::authorizers(&functions, &provider);
    for &(name, definition) in &functions {
        let mut function = function(manifest, name, definition, &provider);
        if !definition["image"].is_null() {
            (function.code, function.handler) = from_image(manifest, &definition["image"], &provider);
        } else if !data::may_be_node(&function.runtime) {
            continue;
        } else if function.handler.is_empty() {
            let cause = "only a deployment can work out its handler";
            handlers.extend(definition.get("handler").map(|_| manifest.unresolved(name, cause)));
            continue;
        }
        function.triggers = events::triggers(definition, &provider, platform);
        if authorizers.contains(name.as_str()) {
            function.triggers.push(Trigger::new(TriggerKind::Authorizer));
        }
        handlers.extend(match platform {
            Platform::Lambda => on_lambda(manifest, function, or(&definition["package"]["artifact"], &artifact)),
            _ => Some(outside_lambda(manifest, function, definition, platform)),
        });
    }
    Ok(handlers)
}

fn function(manifest: &Manifest, name: &str, definition: &Value, provider: &Value) -> LambdaFunction {
    let setting = |key| or(&definition[key], &provider[key]);
    let mut env = provider["environment"].as_object().cloned().unwrap_or_default();
    env.extend(entries(&definition["environment"]).map(|(name, value)| (name.clone(), value.clone())));
    LambdaFunction {
        name: name.into(),
        code: CodeLocation::Folder(manifest.dir().into()),
        handler: or(&definition["handler"], &definition["script"]).as_str().unwrap_or_default().into(),
        runtime: setting("runtime").clone(),
        env: data::environment(&env.into()),
        timeout_seconds: data::count(setting("timeout")),
        triggers: Vec::new(),
    }
}

/// The code and the command of a function whose `image` is a URI, or the name of one that `provider.ecr` builds.
fn from_image(manifest: &Manifest, image: &Value, provider: &Value) -> (CodeLocation, String) {
    let built = &provider["ecr"]["images"][or(&image["name"], image).as_str().unwrap_or("")];
    let build = built["path"].as_str().map(|path| image::Build::at(manifest.dir(), Some(path), built["file"].as_str()));
    (CodeLocation::Image(build), items(&image["command"]).first().and_then(data::text).unwrap_or_default())
}

fn on_lambda(manifest: &Manifest, mut function: LambdaFunction, artifact: &Value) -> Option<Handler> {
    function.timeout_seconds.get_or_insert(DEFAULT_TIMEOUT_SECONDS);
    // The handler's path is one inside the archive, which need not be laid out as the sources are.
    let (module, _) = entry::split_handler_in(manifest.dir(), &function.handler);
    if let Some(archive) = artifact.as_str()
        && !matches!(function.code, CodeLocation::Image(_))
        && sources::source_of(&paths::join(manifest.dir(), module)).is_none()
    {
        function.code = CodeLocation::Elsewhere(archive.into());
    }
    function.locate(manifest)
}

fn outside_lambda(manifest: &Manifest, function: LambdaFunction, definition: &Value, platform: Platform) -> Handler {
    let dir = manifest.dir();
    let (module, export) = match (platform, entry::split_handler_in(dir, &function.handler)) {
        (Platform::Google, _) => (entry::package_main(dir), function.handler.as_str()),
        (Platform::Cloudflare, _) => (paths::join(dir, definition["script"].as_str().unwrap_or("")), "default"),
        (_, (module, export)) => (paths::join(dir, module), export),
    };
    let handler = manifest.export(&function.name, dir, &module, export, platform);
    let bindings = match platform {
        Platform::Azure => events::azure_bindings(definition),
        _ => definition["parameters"].clone(),
    };
    let LambdaFunction { env, timeout_seconds, triggers, .. } = function;
    Handler { env, timeout_seconds, triggers, bindings, ..handler }
}

/// The manifest, or a file that `${file(…)}` names.
fn load(manifest: &Manifest, path: &Path) -> Result<Value> {
    if !path.is_file() {
        bail!("{} names {}, which does not exist", manifest.name(), paths::display(path));
    }
    let name = paths::name(path).to_lowercase();
    let holds_credentials = name.starts_with(".env") || name.contains("secret") || name.contains("credential");
    if holds_credentials && !input::read_text(path)?.contains("handler") {
        return Ok(Value::Null);
    }
    if !paths::is_code(path) {
        return input::yaml::read(path);
    }
    let module = match manifest.modules.outline(path) {
        Ok(module) => module,
        Err(Unread::Broken(cause)) => bail!(cause),
        Err(Unread::Bundle) => bail!("{} is too large to be read as configuration", paths::display(path)),
    };
    let mut evaluator = Evaluator::new(manifest.modules);
    let mut config = serde_json::Map::new();
    for (name, value) in evaluator.exports(&module).fields {
        // The framework calls an exported function for its value.
        let value = if value.is_data() { value } else { evaluator.apply(&value, &[]) };
        config.insert(name, evaluator.json(&value));
    }
    Ok(config.shift_remove("default").filter(|whole| !whole.is_null()).unwrap_or(Value::Object(config)))
}

//! SST apps, read without being run.
//!
//! Each component takes functions in its own places, but always as `path/file.export` or as an object with such a
//! `handler`. So every argument is searched for text that leads to an export.

use super::data::{self, entries};
use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, aws};
use crate::base::handler::{Handler, Trigger, TriggerKind as Kind};
use crate::base::{input, paths};
use crate::discover::code::{Evaluator, Foreign};
use crate::discover::entry;
use crate::semantic::resolve::release_of;
use anyhow::Result;
use regex::Regex;
use serde_json::{Value, json};
use std::path::Path;
use std::rc::Rc;
use std::sync::LazyLock;

/// What versions 1 and 2 are imported from. In version 3, `sst` is a global.
const PACKAGES: [&str; 2] = ["@serverless-stack/resources", "sst/constructs"];
const GLOBAL: &str = "sst";
const CONFIG_FILES: [&str; 3] = ["sst.config.ts", "sst.config.js", "sst.json"];

/// The runtime that an app sets for all its functions.
static DEFAULT_RUNTIME: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?-u)(?:\$transform\(\s*sst\.aws\.Function|setDefaultFunctionProps)(?su:.){0,400}?(nodejs\d+)";
    Regex::new(pattern).expect("the pattern is valid")
});

pub fn is_manifest(text: &str) -> bool {
    text.contains("new sst.aws.") || PACKAGES.iter().any(|package| text.contains(package))
}

/// A function whose path is computed at run time is left to the conventions.
pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let is_app = |dir: &&Path| CONFIG_FILES.iter().any(|name| dir.join(name).is_file());
    let Some(app) = manifest.path.ancestors().find(is_app) else { return Ok(Vec::new()) };
    let Some(stack) = manifest.outline()? else { return Ok(Vec::new()) };
    let settings = CONFIG_FILES.map(|name| input::skim(&app.join(name))).concat();
    let set_for_all =
        [stack.text, &settings].into_iter().find_map(|text| Some(DEFAULT_RUNTIME.captures(text)?[1].to_owned()));
    let calls = Evaluator::new(manifest.modules).foreign_calls(&stack, true);
    let mut handlers = Vec::new();
    for call in calls.iter().filter(|call| call.package() == GLOBAL || PACKAGES.contains(&call.package())) {
        for (route, definition) in definitions(call) {
            // Other text is taken for a function only if it leads to an export.
            let is_certain = definition.is_object()
                || route.is_some()
                    && definition
                        .as_str()
                        .is_some_and(|text| text.contains('/') && !text.contains([':', ' ']) && !text.starts_with('/'));
            let definition = if definition.is_string() { json!({ "handler": definition }) } else { definition };
            let Some(mut function) = function(call, route.as_deref(), &definition, app) else { continue };
            if function.runtime.is_null() {
                let is_recent =
                    call.package() == GLOBAL && release_of(GLOBAL, manifest.path).is_none_or(|(major, _)| major >= 4);
                function.runtime = set_for_all.as_deref().or(is_recent.then_some("nodejs24.x")).into();
            }
            handlers.extend(function.locate(manifest).filter(|handler| is_certain || exists(handler, manifest)));
        }
    }
    Ok(handlers)
}

/// What may define a function among a call's arguments, each with the key of its route.
fn definitions(call: &Foreign) -> Vec<(Option<String>, Value)> {
    let route = call.argument(0).as_text().filter(|_| call.name == "route");
    let mut found = Vec::new();
    for argument in call.arguments() {
        let given = if call.name == "addRoutes" { json!({ "routes": argument.to_json() }) } else { argument.to_json() };
        collect(&given, route, &mut found);
    }
    found
}

fn collect(value: &Value, route: Option<&str>, found: &mut Vec<(Option<String>, Value)>) {
    match value {
        Value::String(_) => found.push((route.map(String::from), value.clone())),
        Value::Object(_) if value["handler"].is_string() => found.push((route.map(String::from), value.clone())),
        Value::Object(fields) => {
            for (name, field) in fields {
                match name.as_str() {
                    "routes" => entries(field).for_each(|(key, target)| collect(target, Some(key), found)),
                    _ => collect(field, route, found),
                }
            }
        }
        Value::Array(items) => items.iter().for_each(|item| collect(item, route, found)),
        _ => {}
    }
}

fn function(call: &Rc<Foreign>, route: Option<&str>, definition: &Value, app: &Path) -> Option<LambdaFunction> {
    let handler = definition["handler"].as_str()?;
    let (module, export) = entry::split_handler_in(app, handler);
    // A function with a `bundle` has been built already, into that folder.
    let module = paths::join(&paths::join(app, definition["bundle"].as_str().unwrap_or(".")), module);
    if export.is_empty() || ["py", "go", "rs"].iter().any(|language| module.with_extension(language).is_file()) {
        return None;
    }
    let component = call.steps().filter(|step| step.call.is_some()).last()?;
    let has_url = definition["url"] == true || definition["url"].is_object();
    let trigger = if has_url { Some(Trigger::new(Kind::HttpV2)) } else { trigger(&component.name, route) };
    let default_timeout = if call.package() == GLOBAL { 20 } else { 10 };
    Some(LambdaFunction {
        name: component.name.clone(),
        code: CodeLocation::Entry { root: app.into(), module },
        handler: format!("index.{export}"),
        runtime: definition["runtime"].clone(),
        env: data::environment(&definition["environment"]),
        timeout_seconds: seconds(&definition["timeout"]).or(Some(default_timeout)),
        triggers: Vec::from_iter(trigger),
    })
}

/// Tells `src/data.load` from `src/data.json`.
fn exists(handler: &Handler, manifest: &Manifest) -> bool {
    let Ok(module) = manifest.modules.outline(&handler.file) else { return handler.file.is_file() };
    Evaluator::new(manifest.modules).export(&module, &handler.export).is_some()
}

/// From a number, or text such as `2 minutes`.
fn seconds(timeout: &Value) -> Option<u32> {
    let Some((amount, unit)) = timeout.as_str().and_then(|text| text.split_once(' ')) else {
        return data::count(timeout);
    };
    amount.parse::<u32>().ok()?.checked_mul(if unit.starts_with("minute") { 60 } else { 1 })
}

fn trigger(component: &str, route: Option<&str>) -> Option<Trigger> {
    let routed = |kind| route.map(|key| aws::route_key(kind, key));
    Some(Trigger::new(match component {
        "Api" | "ApiGatewayV2" => return routed(Kind::HttpV2),
        "ApiGatewayV1Api" | "ApiGatewayV1" => return routed(Kind::Http),
        "WebSocketApi" | "ApiGatewayWebSocket" => return routed(Kind::Websocket),
        "AppSyncApi" | "AppSync" => Kind::Appsync,
        "Bucket" => Kind::S3,
        "Cron" => Kind::Schedule,
        "EventBus" | "Bus" => Kind::Eventbridge,
        "KinesisStream" => Kind::Kinesis,
        "Queue" => Kind::Sqs,
        "Table" | "Dynamo" => Kind::Dynamodb,
        "Topic" | "SnsTopic" => Kind::Sns,
        _ => return None,
    }))
}

//! Architect's app.arc, and the config.arc beside a function.

use super::data::{self, entries, items};
use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, aws};
use crate::base::handler::{Handler, Trigger, TriggerKind as Kind};
use crate::base::input::architect::{self, setting};
use crate::base::paths;
use anyhow::Result;
use serde_json::Value;

const DEFAULT_TIMEOUT_SECONDS: u32 = 5;
const SOCKET_ROUTES: [&str; 3] = ["connect", "default", "disconnect"];

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let app = architect::read(manifest.path)?;
    let mut handlers = Vec::new();
    for (section, list) in entries(&app) {
        let mut listed = listed(list);
        if section == "ws" {
            listed.extend(SOCKET_ROUTES.map(|route| (route.to_owned(), Value::Null)));
        }
        for (name, fields) in listed {
            let Some((folder, trigger)) = place(section, &name, &fields) else { continue };
            let source = fields["src"].as_str().map_or_else(|| format!("src/{section}/{folder}"), String::from);
            let dir = paths::join(manifest.dir(), &source);
            // Architect supplies the routes of a socket that the project leaves out.
            if section == "ws" && !dir.is_dir() && SOCKET_ROUTES.contains(&name.as_str()) {
                continue;
            }
            let config = Some(dir.join("config.arc")).filter(|file| file.is_file());
            let config = config.map(|file| architect::read(&file)).transpose()?.unwrap_or_default();
            let option = |name| setting(&config["aws"], name).or(setting(&app["aws"], name)).unwrap_or(&Value::Null);
            let runtime = option("runtime").as_str().filter(|runtime| *runtime != "typescript").unwrap_or("nodejs");
            let function = LambdaFunction {
                handler: option("handler").as_str().unwrap_or("index.handler").into(),
                runtime: runtime.into(),
                timeout_seconds: data::count(option("timeout")).or(Some(DEFAULT_TIMEOUT_SECONDS)),
                triggers: Vec::from_iter(trigger),
                ..LambdaFunction::new(&name, CodeLocation::Folder(dir))
            };
            handlers.extend(function.locate(manifest));
        }
    }
    Ok(handlers)
}

/// Each entry of a section, with its fields. A route may be written as `get /orders`, and a schedule as `name rate(…)`.
fn listed(section: &Value) -> Vec<(String, Value)> {
    let named = |(name, fields): (&String, &Value)| match fields.as_str() {
        Some(path) if path.starts_with('/') => (path.to_owned(), serde_json::json!({ "method": name })),
        _ => (name.clone(), fields.clone()),
    };
    let of_entry = |entry: &Value| match entry {
        Value::String(name) => vec![(name.clone(), Value::Null)],
        Value::Array(words) => {
            Vec::from_iter(words.first().and_then(data::text).map(|first| named((&first, &entry[1]))))
        }
        _ => entries(entry).map(named).collect(),
    };
    items(section).iter().flat_map(of_entry).collect()
}

/// The name of a function's folder and its trigger, if the entry is a function.
fn place(section: &str, name: &str, fields: &Value) -> Option<(String, Option<Trigger>)> {
    let kind = match section {
        "http" => {
            let method = fields["method"].as_str()?.to_lowercase();
            let folder = if name == "/" { "-index".into() } else { name.replace(['-', '.'], "_").replace('/', "-") };
            let folder = format!("{method}{}", folder.replace(':', "000").replace('*', "catchall"));
            let segment = |part: &str| match part.strip_prefix(':') {
                Some(parameter) => format!("{{{parameter}}}"),
                None => part.replace('*', "{proxy+}"),
            };
            let path = name.split('/').map(segment).collect::<Vec<_>>().join("/");
            return Some((folder, Some(Trigger::route(Kind::HttpV2, Some(&method), Some(&path)))));
        }
        "ws" => {
            let key = if SOCKET_ROUTES.contains(&name) { format!("${name}") } else { name.into() };
            return Some((name.into(), Some(aws::route_key(Kind::Websocket, &key))));
        }
        "events" => Kind::Sns,
        "queues" => Kind::Sqs,
        "scheduled" => Kind::Schedule,
        "tables-streams" => Kind::Dynamodb,
        "shared" | "views" | "static" | "plugins" => return None,
        // A plugin may add a section of functions, which then name their sources.
        _ => return fields["src"].is_string().then(|| (name.into(), None)),
    };
    Some((name.into(), Some(Trigger::new(kind))))
}

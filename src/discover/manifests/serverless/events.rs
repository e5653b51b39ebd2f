//! The `events` of a function in serverless.yml.

use crate::base::handler::{Platform, Trigger, TriggerKind as Kind};
use crate::discover::manifests::aws;
use crate::discover::manifests::data::{entries, find_text, items, or};
use serde_json::{Value, json};
use std::collections::BTreeSet;

pub fn triggers(function: &Value, provider: &Value, platform: Platform) -> Vec<Trigger> {
    let events = items(&function["events"]).iter().filter_map(|event| match event {
        Value::String(name) => Some((name, &Value::Null)),
        // A key that is indented too little lands beside the event's name.
        _ => entries(event).next(),
    });
    let mut triggers: Vec<_> = match platform {
        Platform::Lambda => events.map(|(name, event)| on_lambda(name, event, provider)).collect(),
        _ => events.map(|(name, event)| elsewhere(name, event, platform)).collect(),
    };
    if function["url"] == true || function["url"].is_object() {
        triggers.push(Trigger::new(Kind::HttpV2));
    }
    triggers
}

/// The names of the functions that authorize the service's requests.
pub fn authorizers<'a>(functions: &[(&String, &'a Value)], provider: &'a Value) -> BTreeSet<&'a str> {
    let events = functions.iter().flat_map(|(_, function)| items(&function["events"])).flat_map(entries);
    let named = events.map(|(_, event)| or(&event["authorizer"]["name"], &event["authorizer"]));
    let shared = entries(&provider["httpApi"]["authorizers"]).map(|(_, authorizer)| &authorizer["functionName"]);
    named.chain(shared).filter_map(Value::as_str).collect()
}

/// The bindings that the Azure plugin would write to the function's function.json.
pub fn azure_bindings(function: &Value) -> Value {
    let mut bindings = Vec::new();
    for event in items(&function["events"]) {
        let Some((kind, _)) = entries(event).next() else { continue };
        let settings = or(&event["x-azure-settings"], event);
        let direction = settings["direction"].as_str().unwrap_or("in");
        let is_trigger = bindings.is_empty();
        let default_name = match kind.as_str() {
            "http" if is_trigger => "req",
            "http" => "res",
            other => other,
        };
        let kind = if is_trigger { format!("{kind}Trigger") } else { kind.clone() };
        let name = settings["name"].as_str().unwrap_or(default_name);
        bindings.push(json!({ "type": kind, "direction": direction, "name": name }));
    }
    if matches!(&bindings[..], [only] if only["type"] == "httpTrigger") {
        bindings.push(json!({ "type": "http", "direction": "out", "name": "res" }));
    }
    bindings.into()
}

fn on_lambda(name: &str, event: &Value, provider: &Value) -> Trigger {
    let narrowed = |kind, key| Trigger::new(kind).with_detail(find_text(event, key));
    match name {
        "http" => {
            let integration = event["integration"].as_str().unwrap_or("lambda-proxy").to_ascii_lowercase();
            let is_proxy = integration.ends_with("proxy") && event["async"] != true;
            route(if is_proxy { Kind::Http } else { Kind::HttpMapped }, event)
        }
        "httpApi" if provider["httpApi"]["payload"] == "1.0" => route(Kind::Http, event),
        "httpApi" => route(Kind::HttpV2, event),
        "alb" => Trigger::route(Kind::Alb, find_text(event, "method"), find_text(event, "path")),
        "websocket" => {
            Trigger { path: or(&event["route"], event).as_str().map(String::from), ..Trigger::new(Kind::Websocket) }
        }
        "s3" => aws::s3(find_text(event, "event")),
        "stream" => {
            let source = or(&event["type"], event).to_string().to_ascii_lowercase();
            Trigger::new(if source.contains("kinesis") { Kind::Kinesis } else { Kind::Dynamodb })
        }
        "eventBridge" if !event["schedule"].is_null() => Trigger::new(Kind::Schedule),
        "eventBridge" | "cloudwatchEvent" => narrowed(Kind::Eventbridge, "detail-type"),
        "cognitoUserPool" => narrowed(Kind::Cognito, "trigger"),
        "cloudFront" => narrowed(Kind::Cloudfront, "eventType"),
        "alexaSkill" => Trigger::new(Kind::Alexa),
        "alexaSmartHome" => Trigger::new(Kind::Alexa).with_detail(Some("SmartHome")),
        "schedule" => Trigger::new(Kind::Schedule),
        "sqs" => Trigger::new(Kind::Sqs),
        "sns" => Trigger::new(Kind::Sns),
        "kafka" | "msk" => Trigger::new(Kind::Kafka),
        "cloudwatchLog" => Trigger::new(Kind::Logs),
        "iot" => Trigger::new(Kind::Iot),
        _ => Trigger::new(Kind::Other),
    }
}

fn elsewhere(name: &str, event: &Value, platform: Platform) -> Trigger {
    let event_type = event["eventType"].as_str().unwrap_or("");
    match name {
        "http" if platform == Platform::OpenWhisk => route(Kind::Http, event),
        "http" => Trigger::new(Kind::Http),
        "schedule" | "timer" => Trigger::new(Kind::Schedule),
        "queue" | "serviceBus" => Trigger::new(Kind::Queue),
        "blob" => Trigger::new(Kind::Storage),
        _ if event_type.contains("pubsub") => Trigger::new(Kind::Pubsub),
        _ if event_type.contains("storage") => Trigger::new(Kind::Storage),
        _ => Trigger::new(Kind::Other),
    }
}

/// From `GET users/{id}` or `{ method, path }`.
fn route(kind: Kind, event: &Value) -> Trigger {
    match event.as_str().map(|short| short.split_once(' ').unwrap_or(("*", short))) {
        Some((method, path)) => Trigger::route(kind, Some(method), Some(path.trim())),
        None => Trigger::route(kind, event["method"].as_str(), event["path"].as_str()),
    }
}

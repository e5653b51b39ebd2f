//! The JSON Schema of `pgraph.toml`. A test holds its keys against those that `settings.rs` reads.

use super::config::VERSION;
use crate::base::handler::Platform;
use crate::rules::Rule;
use clap::ValueEnum;
use serde_json::{Map, Value, json};

/// A table that takes only these keys.
fn table(description: &str, properties: Value) -> Value {
    json!({ "description": description, "type": "object", "additionalProperties": false, "properties": properties })
}

fn of_type(kind: &str, description: &str) -> Value {
    json!({ "description": description, "type": kind })
}

fn strings(description: &str) -> Value {
    json!({ "description": description, "type": "array", "items": { "type": "string" } })
}

fn platform() -> Value {
    json!({ "description": "The platform whose rules apply, whatever the manifests say.", "enum": Platform::value_variants() })
}

fn env() -> Value {
    json!({
        "description": "Environment variables for the handlers.",
        "type": "object",
        "additionalProperties": { "type": ["string", "integer", "boolean"] },
    })
}

fn rules() -> Value {
    let level = |rule: &Rule| {
        let levels = ["error", "warning", "warn", "off"];
        let default = rule.default_severity().name();
        (rule.name().to_owned(), json!({ "description": rule.summary(), "enum": levels, "default": default }))
    };
    table("The level of each rule.", Rule::ALL.iter().map(level).collect::<Map<_, _>>().into())
}

fn handlers() -> Value {
    let events = strings("JSON files to invoke the handlers with.");
    let keys = json!({ "platform": platform(), "events": events, "env": env() });
    json!({
        "description": "Settings for some handlers. Each key is FILE#export, which also adds that handler, or a glob.",
        "type": "object",
        "additionalProperties": table("Settings for the handlers that this key matches.", keys),
    })
}

fn replies() -> Value {
    let keys = json!({
        "when": { "description": "Text in the operation's label or URL.", "type": "string", "minLength": 1 },
        "status": { "description": "The HTTP status.", "type": "integer", "minimum": 200, "maximum": 599 },
        "headers": { "type": "object", "additionalProperties": { "type": "string" } },
        "body": { "description": "A string is sent as it is, and anything else as JSON." },
        "file": of_type("string", "A file that holds the body."),
    });
    let mut reply = table("A reply, and the operations that get it.", keys);
    reply["required"] = json!(["when"]);
    reply["not"] = json!({ "required": ["body", "file"] });
    json!({ "description": "Replies to use in place of generated ones.", "type": "array", "items": reply })
}

pub fn schema() -> Value {
    let accept = json!({ "packages": strings("Globs of package names."), "hosts": strings("Globs of host names.") });
    let keys = json!({
        "version": { "description": "The version of this format.", "const": VERSION },
        "exclude": strings("Globs of handlers to leave out: files, folders or FILE#export."),
        "baseline": of_type("string", "A file of accepted findings, as `pgraph lint --write-baseline` writes it."),
        "strict": of_type("boolean", "Whether a warning or a partial handler also gives exit code 1."),
        "platform": platform(),
        "timeout": { "description": "Seconds of wall time for each handler.", "type": "integer", "minimum": 1 },
        "env": env(),
        "rules": rules(),
        "accept": table("Work that may be lost, such as metrics.", accept),
        "handlers": handlers(),
        "replies": replies(),
    });
    let mut schema = table("The settings of pgraph. Paths start from this file's folder.", keys);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "pgraph.toml".into();
    schema
}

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

fn packages() -> Value {
    let words = |description| json!({ "description": description, "type": ["string", "array"] });
    let flag = |description| of_type("boolean", description);
    let obstacles = ["network", "files", "browser", "build", "platform"];
    let keys = [
        ("names", words("The packages that this row describes.")),
        ("like", of_type("string", "A known package whose row this one adds to.")),
        ("title", of_type("string", "Its name in findings.")),
        ("tested", of_type("string", "For built-in rows: the package that the row is tested against.")),
        ("written", of_type("string", "For built-in rows: the module that stands in for it.")),
        ("script", of_type("string", "For built-in rows: the code for what data cannot say.")),
        ("replaced", json!({ "description": "Why it cannot run.", "enum": obstacles })),
        ("pure", flag("It does no I/O and keeps no state.")),
        ("local", flag("It does no I/O, but for the calls that the row names.")),
        ("service", flag("Any method of its client whose result is thrown away is a request.")),
        ("connection", flag("Its requests use a connection that stays open.")),
        ("hooks", flag("It calls the functions among the options of a request, and waits for them.")),
        ("plugins", flag("An unknown package that it is given can make it do I/O.")),
        ("callback-only", flag("A request with a callback gives no promise.")),
        ("lazy-templates", flag("Its tagged templates are lazy queries.")),
        ("lazy-classes", words("The classes of its lazy queries.")),
        ("promise-field", of_type("string", "The field of a buffered call's result that holds a promise.")),
        ("buffers-on", words("The only platforms on which it leaves the flush to the code.")),
        ("sync", words("Calls that give a value and do no I/O.")),
        ("computes", words("Calls that give a promise or call back, and do no I/O.")),
        ("request", words("Calls that start at once, and are complete once awaited.")),
        ("detached", words("Calls that start at once, and give no promise.")),
        ("lazy", words("Calls that are sent only when they are awaited.")),
        ("setup", words("Calls that connect or close.")),
        ("buffered", words("Calls that queue work until a flush.")),
        ("flush", words("Calls that send the queue, and wait for all that is in flight.")),
        ("keep-alive", words("Calls that keep the function alive for the promise that they are given.")),
        ("unsure", words("Calls that a broader pattern matches by accident.")),
        ("runs", words("Calls that run the function that they are given, and give its result.")),
        ("opaque", words("Calls that do not run the functions that they are given.")),
        ("inert", words("Calls whose functions start no work here: they describe a query, or run elsewhere.")),
        ("checks", words("Calls in `returns` that may throw instead.")),
        ("enables", words("Calls without which nothing is buffered.")),
        ("flushes-after", words("Wrappers that flush after the handler that they are given.")),
        ("ordered", words("Objects that complete their requests in the order of the calls.")),
        ("interrupts", words("Calls on such an object that do not wait their turn.")),
        ("drafts", of_type("object", "By the method that sends a request, the calls that begin to describe one.")),
        ("returns", of_type("object", "By pattern, what a synchronous call gives.")),
        ("resolves", of_type("object", "By pattern, what an asynchronous call gives.")),
        ("failure", json!({ "description": "What a request gives when it fails, if it does not reject." })),
        ("messages", of_type("object", "By the methods that register a listener, the body of a request for it.")),
        ("message-headers", of_type("object", "The headers of those requests.")),
    ];
    let keys: Map<_, _> = keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    let mut row = table("What the calls of some packages do.", keys.into());
    row["required"] = json!(["names"]);
    json!({ "description": "Rows to add to the table of facts about packages.", "type": "array", "items": row })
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
        "packages": packages(),
    });
    let mut schema = table("The settings of pgraph. Paths start from this file's folder.", keys);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "pgraph.toml".into();
    schema
}

//! The parts of JavaScript and Node with which manifests in code build their paths and lists.

use super::Evaluator;
use super::value::{Foreign, ForeignCall, Object, Value};
use crate::base::paths::{self, folder};
use std::path::Path;
use std::rc::Rc;

pub fn foreign(name: &str) -> Value {
    Value::Foreign(Rc::new(Foreign { from: None, name: name.into(), call: None }))
}

pub fn global(name: &str, file: &Path) -> Value {
    match name {
        "__dirname" => path(folder(file)),
        "__filename" => path(file),
        "import.meta" => {
            let fields = [("url", file), ("filename", file), ("dirname", folder(file))];
            Object { fields: fields.map(|(name, value)| (name.into(), path(value))).into(), is_open: true }.into()
        }
        _ => foreign(name),
    }
}

fn path(path: &Path) -> Value {
    Value::text(path.to_string_lossy())
}

pub fn method(evaluator: &mut Evaluator, receiver: &Value, name: &str, arguments: &[Value]) -> Option<Value> {
    let text = |index: usize| arguments.get(index).and_then(Value::as_text);
    Some(match (receiver, name) {
        (Value::Function(_), "bind") => receiver.clone(),
        (Value::List(items), "map" | "forEach") => {
            let each = arguments.first()?;
            Value::List(items.iter().map(|item| evaluator.apply(each, std::slice::from_ref(item))).collect())
        }
        (Value::List(_), "filter") => receiver.clone(),
        (Value::List(items), "join") => {
            Value::text(items.iter().map(Value::as_text).collect::<Option<Vec<_>>>()?.join(text(0).unwrap_or(",")))
        }
        (Value::Literal(_), "toString" | "valueOf") => receiver.clone(),
        (Value::Literal(_), "toLowerCase") => Value::text(receiver.as_text()?.to_lowercase()),
        (Value::Literal(_), "toUpperCase") => Value::text(receiver.as_text()?.to_uppercase()),
        (Value::Literal(_), "replace") => Value::text(receiver.as_text()?.replacen(text(0)?, text(1)?, 1)),
        _ => return None,
    })
}

pub fn function(evaluator: &mut Evaluator, callee: &Rc<Foreign>, call: &ForeignCall) -> Option<Value> {
    let texts = || call.arguments.iter().map(Value::as_text).collect::<Option<Vec<_>>>();
    let mut merged = |sources: &[Value]| {
        let mut object = Object::default();
        sources.iter().for_each(|source| evaluator.spread(&mut object, source));
        object
    };
    let first = call.arguments.first();
    Some(match (callee.package(), callee.name.as_str()) {
        ("path", "join") => Value::text(texts()?.join("/")),
        ("path", "resolve") => {
            let parts = texts()?;
            Value::text(parts[parts.iter().rposition(|part| Path::new(part).is_absolute()).unwrap_or(0)..].join("/"))
        }
        ("path", "dirname") => path(folder(Path::new(first?.as_text()?))),
        ("path", "normalize") | ("url", "fileURLToPath") | ("Object", "freeze") => first?.clone(),
        ("URL" | "url", "URL") => path(&paths::join(folder(Path::new(texts()?.get(1)?)), first?.as_text()?)),
        ("require", "resolve") => path(&paths::join(folder(&call.file), first?.as_text()?)),
        ("JSON", "stringify") => Value::text(Some(first?.to_json()).filter(|json| !json.is_null())?.to_string()),
        ("process", "cwd") => Value::text("."),
        ("Object", "assign") if matches!(first, Some(Value::Object(_))) => merged(&call.arguments).into(),
        ("Object", part @ ("keys" | "values" | "entries")) => {
            let fields = merged(&call.arguments).fields.into_iter().map(|(name, value)| match part {
                "keys" => Value::text(name),
                "values" => value,
                _ => Value::List([Value::text(name), value].into()),
            });
            Value::List(fields.collect())
        }
        _ => return None,
    })
}

/// The Serverless Framework's TypeScript template writes `handlerPath(__dirname)`, which makes the folder relative
/// in ways that are not followed here. The absolute path names the same folder.
pub fn folder_helper(result: &Value, call: &ForeignCall) -> Option<Value> {
    match (result, &call.arguments[..]) {
        (Value::Unknown | Value::Foreign(_), [dir]) if Path::new(dir.as_text()?) == folder(&call.file) => {
            Some(dir.clone())
        }
        _ => None,
    }
}

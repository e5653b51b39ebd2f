//! The `${…}` variables of serverless.yml. One that only a deployment can work out gives null.

use crate::base::paths;
use crate::discover::manifests::data::{entries, or, text};
use anyhow::Result;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Bounds the work on variables that refer to each other without end, or that double at each step.
const MAX_STEPS: usize = 2_000_000;
const MAX_NESTING: usize = 64;

pub struct VariableResolver<'a> {
    config: &'a Value,
    dir: &'a Path,
    load: &'a dyn Fn(&Path) -> Result<Value>,
    files: BTreeMap<PathBuf, Option<Rc<Value>>>,
    /// The variables being worked out, outermost first.
    active: Vec<String>,
    steps: usize,
    /// Why files that variables name could not be read.
    pub failures: Vec<String>,
}

impl<'a> VariableResolver<'a> {
    pub fn new(config: &'a Value, dir: &'a Path, load: &'a dyn Fn(&Path) -> Result<Value>) -> Self {
        Self { config, dir, load, files: BTreeMap::new(), active: Vec::new(), steps: 0, failures: Vec::new() }
    }

    pub fn gave_up(&self) -> bool {
        self.steps > MAX_STEPS
    }

    /// The value at a dotted address in the manifest, with its variables replaced.
    pub fn get(&mut self, address: &str) -> Value {
        self.select(self.config, address)
    }

    fn select(&mut self, mut value: &Value, address: &str) -> Value {
        let mut keys = address.split('.').filter(|key| !key.is_empty()).peekable();
        while let Some(key) = keys.next_if(|_| !value.is_string()) {
            value = child(value, key);
        }
        let resolved = self.resolve(value);
        if keys.peek().is_none() { resolved } else { keys.fold(&resolved, child).clone() }
    }

    fn resolve(&mut self, value: &Value) -> Value {
        self.steps += 4 + value.as_str().map_or(0, |text| text.len() / 16);
        match value {
            _ if self.gave_up() => Value::Null,
            Value::String(text) => self.interpolate(text),
            Value::Array(items) => items.iter().map(|item| self.resolve(item)).collect(),
            Value::Object(map) => {
                let mut resolved: Map<_, _> = map.iter().map(|(key, item)| (key.clone(), self.resolve(item))).collect();
                for (key, item) in entries(&resolved.shift_remove("<<").unwrap_or_default()) {
                    resolved.entry(key).or_insert_with(|| item.clone());
                }
                Value::Object(resolved)
            }
            _ => value.clone(),
        }
    }

    fn interpolate(&mut self, template: &str) -> Value {
        let (mut built, mut rest) = (String::new(), template);
        while let Some(start) = rest.find("${") {
            let Some(length) = outside_brackets(&rest[start + 2..], '}') else { break };
            let value = self.variable(&rest[start + 2..start + 2 + length]);
            if length + 3 == template.len() {
                return value;
            }
            let Some(part) = text(&value) else { return Value::Null };
            built.extend([&rest[..start], &part]);
            rest = &rest[start + length + 3..];
        }
        json!(built + rest)
    }

    /// The first of a variable's comma-separated sources that has a value.
    fn variable(&mut self, expression: &str) -> Value {
        self.steps += 1 + expression.len() / 16;
        if self.gave_up() || self.active.len() == MAX_NESTING || self.active.iter().any(|outer| outer == expression) {
            return Value::Null;
        }
        self.active.push(expression.to_owned());
        let (mut value, mut rest) = (Value::Null, expression);
        while value.is_null() && !rest.is_empty() {
            let end = outside_brackets(rest, ',').unwrap_or(rest.len());
            value = self.source(rest[..end].trim());
            rest = rest.get(end + 1..).unwrap_or("");
        }
        self.active.pop();
        value
    }

    fn source(&mut self, source: &str) -> Value {
        if source.starts_with("${") {
            return self.interpolate(source);
        }
        if let Some(quoted) = ['\'', '"'].iter().find_map(|&quote| source.strip_prefix(quote)?.strip_suffix(quote)) {
            return self.interpolate(quoted);
        }
        let Value::String(source) = self.interpolate(source) else { return Value::Null };
        if let Some((file, address)) = source.strip_prefix("file(").and_then(|call| call.split_once(')')) {
            let content = self.file(file.trim().trim_matches(['\'', '"']));
            return content
                .map_or(Value::Null, |content| self.select(&content, address.trim_start_matches(':').trim()));
        }
        let or_else = |value: Value, default: &str| or(&value, &json!(default)).clone();
        match source.split_once(':').map(|(kind, address)| (kind.trim(), address.trim())) {
            Some(("self", "provider.stage") | ("sls", "stage")) => or_else(self.get("provider.stage"), "dev"),
            Some(("self", "provider.region") | ("aws", "region")) => or_else(self.get("provider.region"), "us-east-1"),
            Some(("self", "service" | "service.name")) => or(&self.get("service.name"), &self.get("service")).clone(),
            Some(("self", address)) => self.get(address),
            Some(("param", name)) => self.parameter(name),
            Some(_) => Value::Null,
            None => serde_json::from_str(&source).unwrap_or_default(),
        }
    }

    fn parameter(&mut self, name: &str) -> Value {
        let stage = text(&self.variable("sls:stage")).unwrap_or_default();
        let places = [&stage, "default"].map(|stage| [format!("stages.{stage}.params"), format!("params.{stage}")]);
        let mut values = places.as_flattened().iter().map(|place| self.get(&format!("{place}.{name}")));
        values.find(|value| !value.is_null()).unwrap_or_default()
    }

    fn file(&mut self, name: &str) -> Option<Rc<Value>> {
        let path = paths::join(self.dir, name);
        if !self.files.contains_key(&path) {
            let loaded = (self.load)(&path).map_err(|error| self.failures.push(format!("{error:#}")));
            self.files.insert(path.clone(), loaded.ok().map(Rc::new));
        }
        self.files[&path].clone()
    }
}

fn child<'v>(value: &'v Value, key: &str) -> &'v Value {
    match key.parse::<usize>() {
        Ok(index) if value.is_array() => &value[index],
        _ => &value[key],
    }
}

/// The offset of the first `wanted` that is in no quotes and no inner variable.
fn outside_brackets(text: &str, wanted: char) -> Option<usize> {
    let (mut depth, mut quote) = (0usize, None);
    for (at, character) in text.char_indices() {
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (Some(_), _) => {}
            _ if character == wanted && depth == 0 => return Some(at),
            (_, '\'' | '"') => quote = Some(character),
            (_, '{' | '(') => depth += 1,
            (_, '}' | ')') => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}

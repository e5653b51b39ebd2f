//! JSON, strict and with comments.

use super::MAX_DEPTH;
use crate::paths;
use crate::syntax::Lines;
use anyhow::{Result, anyhow, bail};
use serde::de::IgnoredAny;
use serde_json::{Map, Value};
use std::path::Path;

pub fn read(path: &Path) -> Result<Value> {
    parse(path, &super::read_text(path)?)
}

/// For the files whose own tools accept comments and trailing commas.
pub fn read_with_comments(path: &Path) -> Result<Value> {
    jsonc_parser::parse_to_serde_value(&super::read_text(path)?, &Default::default())
        .map_err(|error| anyhow!("{} is not valid JSON: {error}", paths::display(path)))
}

pub fn parse(path: &Path, text: &str) -> Result<Value> {
    let invalid = |error| anyhow!("{} is not valid JSON: {}", paths::display(path), cause(text, &error));
    if let Ok(value) = serde_json::from_str(text) {
        return Ok(value);
    }
    // serde_json builds no value deeper than 128, but checks one of any depth.
    serde_json::from_str::<IgnoredAny>(text).map_err(invalid)?;
    match build(&mut text.trim_start(), 0).map_err(invalid)? {
        Some(value) => Ok(value),
        None => bail!("{} is nested more than 2,000 deep", paths::display(path)),
    }
}

fn cause(text: &str, error: &serde_json::Error) -> String {
    let at = Lines::new(text).offset(text, error.line() as u32, error.column() as u32);
    if text.trim().is_empty() {
        "the file is empty".into()
    } else if text[at..].starts_with("//") || text[at..].starts_with("/*") {
        format!("a comment at line {}, which this file may not have", error.line())
    } else {
        error.to_string()
    }
}

/// Takes one value off the front of well-formed JSON; `None` if it nests too deep.
fn build(rest: &mut &str, depth: usize) -> serde_json::Result<Option<Value>> {
    let advance = |rest: &mut &str, bytes: usize| {
        *rest = rest[bytes..].trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
    };
    let is_map = rest.starts_with('{');
    if !is_map && !rest.starts_with('[') {
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Value>();
        let value = values.next().transpose()?;
        advance(rest, values.byte_offset());
        return Ok(value);
    }
    if depth == MAX_DEPTH {
        return Ok(None);
    }
    advance(rest, 1);
    let mut items = Vec::new();
    while !rest.starts_with([']', '}']) {
        let Some(item) = build(rest, depth + 1)? else { return Ok(None) };
        items.push(item);
    }
    advance(rest, 1);
    if !is_map {
        return Ok(Some(Value::Array(items)));
    }
    let (mut items, mut map) = (items.into_iter(), Map::new());
    while let (Some(Value::String(key)), Some(value)) = (items.next(), items.next()) {
        map.insert(key, value);
    }
    Ok(Some(Value::Object(map)))
}

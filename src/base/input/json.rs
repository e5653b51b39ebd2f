//! JSON, strict and with comments, as deep as [`MAX_DEPTH`].

use super::{MAX_DEPTH, Source};
use crate::base::paths;
use anyhow::{Context, Result, anyhow, ensure};
use jsonc_parser::Scanner;
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::tokens::Token;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Map, Value};
use std::path::Path;

pub fn read(path: &Path) -> Result<Value> {
    parse_source(path, &super::read_source(path)?)
}

/// For the files whose own tools accept comments and trailing commas.
pub fn read_with_comments(path: &Path) -> Result<Value> {
    let text = super::read_text(path)?;
    match jsonc_parser::parse_to_serde_value(&text, &Default::default()) {
        Err(error) if matches!(error.kind(), ParseErrorKind::NestingDepthExceeded) => parse(path, &made_strict(&text)),
        parsed => parsed.map_err(|error| anyhow!("{} is not valid JSON: {error}", paths::display(path))),
    }
}

/// A file that pgraph wrote, of any version up to `latest`. `kind` says what it should be, as in "a pgraph baseline".
pub fn read_own<T: DeserializeOwned>(path: &Path, kind: &str, latest: u32) -> Result<T> {
    #[derive(serde::Deserialize)]
    #[serde(expecting = "an object")]
    struct Versioned {
        version: u32,
    }
    let (name, text) = (paths::display(path), super::read_text(path)?);
    let malformed = |error| anyhow!("{name} is not {kind}: {}", cause(&text, &error));
    // The version is read first, as another one may have any fields.
    let stored = serde_json::from_str::<Versioned>(&text).map_err(malformed)?.version;
    ensure!((1..=latest).contains(&stored), "{name} is {kind} of version {stored}; this pgraph reads up to {latest}");
    serde_json::from_str(&text).map_err(malformed)
}

pub(super) fn parse_source(path: &Path, source: &Source) -> Result<Value> {
    parse(path, &source.text).map_err(|error| match source.encoding.is_legacy() {
        // In Shift JIS and GBK, the second byte of a character may read as a backslash.
        true => anyhow!("{error}; it is not UTF-8, so save it as that first"),
        false => error,
    })
}

pub fn parse(path: &Path, text: &str) -> Result<Value> {
    if let Ok(value) = serde_json::from_str(text) {
        return Ok(value);
    }
    // serde_json builds no value deeper than 128, but checks one of any depth.
    let name = paths::display(path);
    let invalid = |error| anyhow!("{name} is not valid JSON: {}", cause(text, &error));
    serde_json::from_str::<IgnoredAny>(text).map_err(invalid)?;
    let value = build(&mut text.trim_start(), 0).map_err(invalid)?;
    value.with_context(|| format!("{name} is nested more than 2,000 deep"))
}

/// `text` with spaces for its comments and trailing commas, so that errors keep their lines.
fn made_strict(text: &str) -> String {
    let mut strict = text.as_bytes().to_vec();
    let mut scanner = Scanner::new(text, &Default::default());
    let mut last_comma = None;
    while let Ok(Some(token)) = scanner.scan() {
        let range = scanner.token_start()..scanner.token_end();
        let blank = match token {
            Token::CommentLine(_) | Token::CommentBlock(_) => Some(range),
            Token::CloseBrace | Token::CloseBracket => last_comma.take(),
            _ => {
                last_comma = (token == Token::Comma).then_some(range);
                None
            }
        };
        strict[blank.unwrap_or_default()].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }
    String::from_utf8_lossy(&strict).into_owned()
}

fn cause(text: &str, error: &serde_json::Error) -> String {
    // serde_json counts line feeds and bytes.
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let (before, rest) = text.split_at(text.floor_char_boundary(line_start + error.column().saturating_sub(1)));
    let before = before.trim_end();
    if text.trim().is_empty() {
        "the file is empty".into()
    } else if rest.starts_with("//") || rest.starts_with("/*") {
        format!("a comment at line {}, which this file may not have", error.line())
    } else if error.is_syntax() && before.ends_with(',') && rest.starts_with([']', '}']) {
        format!("a trailing comma at line {}, which this file may not have", before.lines().count())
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

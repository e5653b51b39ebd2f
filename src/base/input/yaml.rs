//! YAML as JSON values, with anchors, merge keys and CloudFormation's tags.

use super::MAX_DEPTH;
use crate::base::lines::Lines;
use crate::base::paths;
use anyhow::{Result, bail};
use rustc_hash::FxHashMap;
use saphyr_parser::{Event, Parser, ScalarStyle, Tag};
use serde::de::IgnoredAny;
use serde_json::{Map, Value, json};
use std::ops::Range;
use std::path::Path;

/// The memory that anchors and their aliases may stand for.
const MAX_COPIED_BYTES: usize = 32 << 20;

/// These two bound the work of reading a text again for each line that is indented too little.
const MAX_RETRIES: usize = 500;
const MAX_REREAD_BYTES: usize = 32 << 20;
/// Deeper than any block that people write.
const EXTRA_INDENT: usize = 80;

const PASTED_KEY: &str = "a no-break space follows the colon, where YAML needs a plain one";

/// The first document of a YAML file. JSON, which a template may be under any name, goes to its own reader.
pub fn read(path: &Path) -> Result<Value> {
    let source = super::read_source(path)?;
    let is_json = paths::extension(path) == "json" || serde_json::from_str::<IgnoredAny>(&source.text).is_ok();
    if is_json { super::json::parse_source(path, &source) } else { parse(path, &source.text) }
}

pub fn parse(path: &Path, text: &str) -> Result<Value> {
    // The parsers of these manifests' own tools let a bracket or a quote go on at any indentation. The standard
    // does not, so each such line is indented and the text is read again.
    let fault = match first_document(text) {
        Ok(document) => return Ok(document),
        Err(fault) => fault,
    };
    let mut mended = reindented(text, &fault);
    for _ in 0..(MAX_REREAD_BYTES / (text.len() + 1)).min(MAX_RETRIES) {
        let Some(text) = mended else { break };
        match first_document(&text) {
            Ok(document) => return Ok(document),
            Err(next) => mended = reindented(&text, &next),
        }
    }
    let at_fault = text.lines().nth(fault.line.saturating_sub(1)).unwrap_or_default();
    let cause = if is_pasted_key(at_fault.trim_start()) { PASTED_KEY } else { &fault.cause };
    bail!("{}:{}: {cause}", paths::display(path), fault.line)
}

/// `text` with the line at fault moved to the right, if its indentation is the fault.
fn reindented(text: &str, fault: &YamlFault) -> Option<String> {
    let candidates = fault.misindented.clone()?;
    let (lines, indent) = (Lines::new(text), " ".repeat(EXTRA_INDENT));
    let mut starts = candidates.map(|line| lines.offset(text, line as u32, 1));
    let start = starts.find(|&start| start < text.len() && !text[start..].starts_with(&indent))?;
    Some([&text[..start], &indent, &text[start..]].concat())
}

struct YamlFault {
    line: usize,
    cause: String,
    /// If indentation is the fault, the lines that may be the one to move.
    misindented: Option<Range<usize>>,
}

fn first_document(text: &str) -> Result<Value, YamlFault> {
    let mut builder = YamlBuilder::default();
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            let cause = match error.info() {
                "recursion limit exceeded" => "its brackets are nested more than 255 deep".into(),
                cause => format!("not valid YAML: {cause}"),
            };
            let line = error.marker().line();
            // A quote is reported where it opens.
            let lines = if error.info().contains("quoted") { line + 1..line + MAX_RETRIES } else { line..line + 1 };
            YamlFault { line, cause, misindented: error.info().starts_with("invalid indentation").then_some(lines) }
        })?;
        builder.take(event).map_err(|cause| YamlFault {
            line: span.start.line(),
            cause: cause.into(),
            misindented: None,
        })?;
        // A comment between two `---` makes an empty document.
        if let Some(document) = builder.document.take().filter(|document| !document.is_null()) {
            return Ok(document);
        }
    }
    Ok(Value::Null)
}

#[derive(Clone)]
struct YamlNode {
    value: Value,
    /// About how much memory a copy takes.
    bytes: usize,
    /// How many levels of lists and maps it has.
    height: usize,
}

/// A list or map whose end has not come yet. A map's items are its keys and values in turn.
struct Open {
    items: Vec<YamlNode>,
    anchor: usize,
    tag: Option<Tag>,
}

#[derive(Default)]
struct YamlBuilder {
    open: Vec<Open>,
    anchors: FxHashMap<usize, YamlNode>,
    copied_bytes: usize,
    document: Option<Value>,
}

impl YamlBuilder {
    fn take(&mut self, event: Event) -> Result<(), &'static str> {
        match event {
            Event::SequenceStart(anchor, tag) | Event::MappingStart(anchor, tag) => {
                self.open.push(Open { items: Vec::new(), anchor, tag: tag.map(|tag| tag.into_owned()) });
                self.check_depth(0)
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { items, anchor, tag }) = self.open.pop() else { return Ok(()) };
                let bytes = size_of::<Value>() + items.iter().map(|item| item.bytes).sum::<usize>();
                let height = 1 + items.iter().map(|item| item.height).max().unwrap_or(0);
                let values = items.into_iter().map(|item| item.value);
                let value = if event == Event::MappingEnd { mapping(values) } else { values.collect() };
                self.add(YamlNode { value: tagged(tag.as_ref(), value), bytes, height }, anchor)
            }
            Event::Scalar(text, ScalarStyle::Plain, ..) if is_pasted_key(&text) => Err(PASTED_KEY),
            Event::Scalar(text, style, anchor, tag) => {
                let value = if style == ScalarStyle::Plain && tag.is_none() { plain(&text) } else { json!(text) };
                let bytes = size_of::<Value>() + text.len();
                self.add(YamlNode { value: tagged(tag.as_deref(), value), bytes, height: 0 }, anchor)
            }
            Event::Alias(anchor) => {
                let node = self.anchors.get(&anchor).ok_or("an alias stands inside its own anchor")?.clone();
                self.count_copy(&node)?;
                self.check_depth(node.height)?;
                self.add(node, 0)
            }
            _ => Ok(()),
        }
    }

    fn add(&mut self, node: YamlNode, anchor: usize) -> Result<(), &'static str> {
        if anchor != 0 {
            self.count_copy(&node)?;
            self.anchors.insert(anchor, node.clone());
        }
        match self.open.last_mut() {
            Some(parent) => parent.items.push(node),
            None => self.document = Some(node.value),
        }
        Ok(())
    }

    fn count_copy(&mut self, node: &YamlNode) -> Result<(), &'static str> {
        self.copied_bytes += node.bytes;
        if self.copied_bytes > MAX_COPIED_BYTES { Err("its aliases expand to more than 32 MiB") } else { Ok(()) }
    }

    fn check_depth(&self, below: usize) -> Result<(), &'static str> {
        if self.open.len() + below > MAX_DEPTH { Err("it is nested more than 2,000 deep") } else { Ok(()) }
    }
}

/// Whether `text` is a key and its value, copied from a web page with the wrong kind of space between them.
fn is_pasted_key(text: &str) -> bool {
    text.split_once(":\u{a0}").is_some_and(|(key, _)| key.chars().all(|character| character.is_ascii_alphanumeric()))
}

fn mapping(mut items: impl Iterator<Item = Value>) -> Value {
    let mut map = Map::new();
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        let key = if let Value::String(key) = key { key } else { key.to_string() };
        let merged = match value {
            Value::Object(_) if key == "<<" => vec![value],
            Value::Array(maps) if key == "<<" => maps,
            _ => {
                map.insert(key, value);
                continue;
            }
        };
        for source in merged {
            let Value::Object(source) = source else { continue };
            for (key, value) in source {
                map.entry(key).or_insert(value);
            }
        }
    }
    Value::Object(map)
}

/// A number stays text unless it prints as it was written: `1.10` and `007` are versions and ids.
fn plain(text: &str) -> Value {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        _ => match text.parse::<serde_json::Number>() {
            Ok(number) if number.to_string() == text => Value::Number(number),
            _ => json!(text),
        },
    }
}

/// The long form of CloudFormation's short tags: `!Sub x` is `{ "Fn::Sub": x }`.
fn tagged(tag: Option<&Tag>, value: Value) -> Value {
    let key = match tag.filter(|tag| tag.handle == "!").map(|tag| tag.suffix.as_str()) {
        None | Some("") => return value,
        Some(name @ ("Ref" | "Condition")) => name.to_owned(),
        Some(name) => format!("Fn::{name}"),
    };
    Value::Object(Map::from_iter([(key, value)]))
}

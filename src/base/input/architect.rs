//! The manifests of Architect, in its own format, in JSON or in YAML.

use crate::base::paths;
use anyhow::{Result, bail};
use serde_json::{Map, Value, json};
use std::path::Path;

/// The names that a project's manifest may have.
pub const FILES: [&str; 5] = ["app.arc", ".arc", "arc.json", "arc.yaml", "arc.yml"];

/// A map from each section's name, without its `@`, to its entries.
pub fn read(path: &Path) -> Result<Value> {
    match paths::extension(path) {
        "json" => super::json::read(path),
        "yaml" | "yml" => super::yaml::read(path),
        _ => parse(path, &super::read_text(path)?),
    }
}

/// The value of a setting in a section, which is a map or a list of pairs and maps.
pub fn setting<'a>(section: &'a Value, name: &str) -> Option<&'a Value> {
    let in_entry = |entry: &'a Value| if entry[0] == name { entry.get(1) } else { entry.get(name) };
    section.get(name).or_else(|| section.as_array()?.iter().find_map(in_entry))
}

/// A line of one word is that word, and a line of several is their list. A line with indented lines below it is
/// `{ word: { key: value } }`.
fn parse(path: &Path, text: &str) -> Result<Value> {
    let mut sections: Vec<(&str, Vec<Value>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or("");
        let words: Vec<_> = line.split_whitespace().map(|word| word.trim_matches(['"', '\''])).collect();
        let Some((first, rest)) = words.split_first() else { continue };
        let fail = |cause| bail!("{}:{number}: not a valid Architect manifest: {cause}", paths::display(path));
        if let Some(name) = line.strip_prefix('@') {
            sections.push((name.trim(), Vec::new()));
            continue;
        }
        let Some((_, entries)) = sections.last_mut() else { return fail("it must start with a section, such as @app") };
        if !line.starts_with([' ', '\t']) {
            entries.push(if rest.is_empty() { json!(first) } else { json!(words) });
            continue;
        }
        let Some(entry) = entries.last_mut() else { return fail("this line is indented under nothing") };
        if let Value::String(name) = entry {
            *entry = json!({ name.as_str(): {} });
        }
        match entry.as_object_mut().and_then(|map| map.values_mut().next()) {
            Some(fields) => fields[*first] = rest.join(" ").into(),
            None => return fail("only a line of one word may have indented lines below it"),
        }
    }
    Ok(sections.into_iter().map(|(name, entries)| (name.into(), entries.into())).collect::<Map<_, _>>().into())
}

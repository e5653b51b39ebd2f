//! Reads the loosely typed values of manifests.

use crate::base::development;
use crate::base::handler::Variables;
use serde_json::Value;

pub fn entries(map: &Value) -> impl Iterator<Item = (&String, &Value)> {
    map.as_object().into_iter().flatten()
}

/// The items of a list; any other value but null counts as a list of one.
pub fn items(list: &Value) -> &[Value] {
    match list {
        Value::Array(items) => items,
        Value::Null => &[],
        single => std::slice::from_ref(single),
    }
}

/// The first of the values that is set.
pub fn or<'a>(first: &'a Value, second: &'a Value) -> &'a Value {
    if first.is_null() { second } else { first }
}

/// A string, number or boolean as text.
pub fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

/// A positive whole number, which may be written as `10.0`, or as a string with `s` for seconds.
pub fn count(value: &Value) -> Option<u32> {
    text(value)?.trim_end_matches('s').trim_end_matches(".0").parse().ok().filter(|&count| count > 0)
}

/// A blank left to fill in counts as unknown: a made-up URL gets further than `<your URL here>`. So does a
/// setting for development.
pub fn environment(map: &Value) -> Variables {
    let usable =
        |name, value| text(value).filter(|value| !is_blank(value) && development::may_be_deployed(name, value));
    entries(map).map(|(name, value)| (name.clone(), usable(name, value))).collect()
}

fn is_blank(value: &str) -> bool {
    let value = value.trim().to_lowercase();
    let mut words = value.split(|character: char| !character.is_alphanumeric());
    let is_prompt = |word: &str| matches!(word, "your" | "changeme" | "replaceme") || word.starts_with("xxx");
    // `todo-items` and `replace` are values in their own right.
    matches!(&*value, "" | "todo")
        || (value.starts_with('<') && value.ends_with('>'))
        || ["replace_", "replace-", "replace "].iter().any(|start| value.starts_with(start))
        || words.any(is_prompt)
}

/// Whether a runtime such as `nodejs20.x` or `python3.12` may be Node. One that is not named may be.
pub fn may_be_node(runtime: &Value) -> bool {
    runtime.as_str().is_none_or(|runtime| runtime.to_ascii_lowercase().contains("node"))
}

/// 20 for `nodejs20.x`, `nodejs:20` and `NODEJS_20_X`.
pub fn node_major(runtime: &Value) -> Option<u32> {
    let mut numbers = runtime.as_str()?.split(|character: char| !character.is_ascii_digit());
    numbers.find(|digits| !digits.is_empty())?.parse().ok()
}

/// The first string under `key` at any depth.
pub fn find_text<'a>(value: &'a Value, key: &str) -> Option<&'a str> {
    match value {
        Value::Object(map) => {
            let here = map.get(key).and_then(|found| items(found).first()?.as_str());
            here.or_else(|| map.values().find_map(|inner| find_text(inner, key)))
        }
        Value::Array(items) => items.iter().find_map(|inner| find_text(inner, key)),
        _ => None,
    }
}

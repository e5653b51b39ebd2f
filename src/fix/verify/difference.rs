//! The first difference between two responses that is not a matter of time, chance or a stack trace.

use crate::base::words::{one_line, shorten};
use regex::Regex;
use serde_json::Value;
use std::fmt;
use std::sync::LazyLock;

const LONGEST_QUOTE: usize = 80;
/// How many words of a text are shown before the first that differs.
const WORDS_OF_CONTEXT: usize = 3;
/// Headers that follow from the body, which is compared itself.
const DERIVED_HEADERS: [&str; 2] = ["content-length", "etag"];

static STACK_FRAME: LazyLock<Regex> = LazyLock::new(|| {
    let frame = r"\bat (?:[^\n()]*\((?:[^\n]*?:\d+:\d+|<anonymous>|native|index \d+)\)|(?:async )?\S*[/\\]\S+:\d+:\d+)";
    Regex::new(frame).expect("the pattern is valid")
});

#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// The keys that lead to it.
    path: Vec<String>,
    was: String,
    is: String,
}

/// Reads as the object of "changes": `` `body.id` in the response from 1 to 2 ``.
impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.path.is_empty() {
            write!(out, "`{}` in ", self.path.join("."))?;
        }
        write!(out, "the response from {} to {}", self.was, self.is)
    }
}

/// Each response is `{ result }` or `{ error }`. `skewed` is what the code that gave `is` gives with another clock and
/// other random numbers: any part in which those two differ is noise.
pub fn first_difference(was: &Value, is: &Value, skewed: &Value) -> Option<Difference> {
    let whole = |response: &Value| match response.get("error") {
        Some(error) => format!("the error {}", quote(error)),
        None => quote(response.get("result").unwrap_or(response)),
    };
    let mut difference = compare(&normalised(was), &normalised(is), &normalised(skewed))?;
    if difference.path.len() < 2 && was.get("result").is_some() != is.get("result").is_some() {
        (difference.was, difference.is) = (whole(was), whole(is));
    }
    difference.path = difference.path.into_iter().skip(1).collect();
    Some(difference)
}

/// With JSON text parsed, and without stack traces.
fn normalised(value: &Value) -> Value {
    let is_frame = |text: &str| STACK_FRAME.find(text.trim_start()).is_some_and(|frame| frame.start() == 0);
    match value {
        Value::String(text) => match serde_json::from_str(text) {
            Ok(parsed @ (Value::Object(_) | Value::Array(_))) => normalised(&parsed),
            _ => STACK_FRAME.find(text).map_or(&text[..], |frame| text[..frame.start()].trim_end()).into(),
        },
        Value::Array(items) => items.iter().filter(|it| !it.as_str().is_some_and(is_frame)).map(normalised).collect(),
        Value::Object(fields) => (fields.iter())
            .filter(|(key, _)| !DERIVED_HEADERS.contains(&&*key.to_lowercase()))
            .map(|(key, value)| (key.clone(), normalised(value)))
            .collect(),
        other => other.clone(),
    }
}

fn compare(was: &Value, is: &Value, skewed: &Value) -> Option<Difference> {
    let inside = |key: String, mut difference: Difference| {
        difference.path.insert(0, key);
        difference
    };
    let here = || Some(Difference { path: Vec::new(), was: quote(was), is: quote(is) });
    match (was, is) {
        _ if was == is => None,
        (Value::Object(old), Value::Object(new)) => {
            // A status says more than the body that goes with it.
            let mut keys: Vec<_> = old.keys().chain(new.keys().filter(|key| !old.contains_key(*key))).collect();
            keys.sort_by_key(|key| !key.starts_with("status"));
            keys.into_iter().find_map(|key| {
                let found = match (old.get(key), new.get(key)) {
                    (Some(was), Some(is)) => compare(was, is, &skewed[key])?,
                    (was, is) => {
                        let or_nothing = |value: Option<&Value>| value.map_or("nothing".into(), quote);
                        Difference { path: Vec::new(), was: or_nothing(was), is: or_nothing(is) }
                    }
                };
                Some(inside(key.clone(), found))
            })
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            (0..old.len()).find_map(|at| Some(inside(at.to_string(), compare(&old[at], &new[at], &skewed[at])?)))
        }
        (Value::String(was), Value::String(is)) => compare_words(was, is, skewed.as_str().unwrap_or(is)),
        (Value::Number(_), Value::Number(_)) if skewed.is_number() && skewed != is => None,
        _ => here(),
    }
}

fn compare_words(was: &str, is: &str, skewed: &str) -> Option<Difference> {
    let words = |text| -> Vec<&str> { str::split_inclusive(text, [' ', '\n', '"', ',', '<', '>', '&', ';']).collect() };
    let (was, is, skewed) = (words(was), words(is), words(skewed));
    let is_noise = |at: usize| skewed.len() == is.len() && at < was.len() && skewed.get(at) != is.get(at);
    let at = (0..was.len().max(is.len())).find(|&at| was.get(at) != is.get(at) && !is_noise(at))?;
    let from = at.saturating_sub(WORDS_OF_CONTEXT);
    let show = |words: &[&str]| {
        quote(&format!("{}{}", if from > 0 { "…" } else { "" }, words[from.min(words.len())..].concat()).into())
    };
    Some(Difference { path: Vec::new(), was: show(&was), is: show(&is) })
}

fn quote(value: &Value) -> String {
    shorten(&one_line(&value.to_string()), LONGEST_QUOTE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn between(was: Value, is: Value, skewed: Value) -> Option<String> {
        let [was, is, skewed] = [was, is, skewed].map(|result| json!({ "result": result }));
        first_difference(&was, &is, &skewed).map(|difference| difference.to_string())
    }

    #[test]
    fn what_the_clock_changes_is_noise_and_the_rest_is_not() {
        let body = |ms: u32, saved: bool| json!({ "body": json!({ "ms": ms, "saved": saved }).to_string() });
        assert_eq!(between(body(0, true), body(1, true), body(9, true)), None);
        let found = between(body(0, false), body(1, true), body(9, true));
        assert_eq!(found.unwrap(), "`body.saved` in the response from false to true");
        assert_eq!(between(json!("took 0ms, ok"), json!("took 1ms, ok"), json!("took 9ms, ok")), None);
        assert!(between(json!("took 0ms, ok"), json!("took 1ms, failed"), json!("took 9ms, failed")).is_some());
    }

    #[test]
    fn a_stack_trace_counts_only_by_its_message() {
        let stack = |message: &str, line: u32| json!(format!("Error: {message}\n    at run (/app/a.js:{line}:3)"));
        assert_eq!(between(stack("no id", 4), stack("no id", 5), stack("no id", 5)), None);
        assert!(between(stack("no id", 4), stack("down", 4), stack("down", 4)).is_some());
        assert!(between(json!("opens at 10:30:00"), json!("opens at 11:30:00"), json!("opens at 11:30:00")).is_some());
    }

    #[test]
    fn a_result_that_becomes_an_error_is_shown_whole() {
        let error = json!({ "error": "down" });
        let found = first_difference(&json!({ "result": 200 }), &error, &error).unwrap();
        assert_eq!(found.to_string(), r#"the response from 200 to the error "down""#);
    }
}

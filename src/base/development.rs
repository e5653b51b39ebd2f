//! The settings that production never has. The lists are shared with the placeholders that Node makes up.

use regex::Regex;
use serde_json::Value;
use std::sync::LazyLock;

static LISTS: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../instrument/values/development.json")).expect("the file is valid")
});

fn pattern(name: &str) -> Regex {
    LISTS[name].as_str().and_then(|text| Regex::new(text).ok()).expect("the pattern is valid")
}

/// A variable such as `IS_OFFLINE`, which only an emulator or a test sets.
pub fn is_switch(name: &str) -> bool {
    static SWITCHES: LazyLock<Regex> = LazyLock::new(|| pattern("switches"));
    SWITCHES.is_match(name)
}

/// A variable such as `NODE_ENV` or `STAGE`, which says what kind of deployment this is.
pub fn is_mode(name: &str) -> bool {
    static MODES: LazyLock<Regex> = LazyLock::new(|| pattern("modes"));
    MODES.is_match(name)
}

/// A value of such a variable that says that it is not production.
pub fn is_development(value: &str) -> bool {
    LISTS["values"].as_array().into_iter().flatten().any(|it| *it == value.to_lowercase())
}

/// Whether production may have this variable with this value.
pub fn may_be_deployed(name: &str, value: &str) -> bool {
    match name {
        "NODE_ENV" => value == "production",
        _ => !(is_switch(name) || is_mode(name) && is_development(value)),
    }
}

//! The keys of `pgraph.toml`.

use super::policy::Level;
use super::suggestion;
use crate::base::facts::Row;
use crate::base::handler::Platform;
use crate::rules::Rule;
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::num::NonZeroU64;
use toml::Spanned;

/// The file as it is written. Its paths start from its own folder.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub version: Option<Spanned<u32>>,
    pub exclude: Vec<Spanned<String>>,
    pub baseline: Option<String>,
    pub strict: bool,
    pub platform: Option<Platform>,
    pub timeout: Option<NonZeroU64>,
    pub env: BTreeMap<String, EnvValue>,
    pub(super) rules: BTreeMap<Rule, Level>,
    pub accept: Accept,
    pub handlers: BTreeMap<Spanned<String>, HandlerTable>,
    pub replies: Vec<Spanned<Reply>>,
    pub packages: Vec<Spanned<Row>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Accept {
    pub packages: Vec<Spanned<String>>,
    pub hosts: Vec<Spanned<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HandlerTable {
    pub platform: Option<Platform>,
    pub events: Vec<Spanned<String>>,
    pub env: BTreeMap<String, EnvValue>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reply {
    pub when: String,
    pub status: Option<u16>,
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    pub body: Option<Value>,
    pub file: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string, a whole number or a boolean")]
pub enum EnvValue {
    Text(String),
    Number(i64),
    Flag(bool),
}

pub fn variables(env: &BTreeMap<String, EnvValue>) -> impl Iterator<Item = (String, Option<String>)> {
    env.iter().map(|(name, value)| {
        let text = match value {
            EnvValue::Text(text) => text.clone(),
            EnvValue::Number(number) => number.to_string(),
            EnvValue::Flag(flag) => flag.to_string(),
        };
        (name.clone(), Some(text))
    })
}

/// Rewords serde's complaint. One about an unknown name gets the closest known one.
pub fn explain(message: &str) -> String {
    let kinds = [("unknown field", "unknown key"), ("unknown variant", "unknown name")];
    let Some((_, kind)) = kinds.into_iter().find(|(theirs, _)| message.starts_with(theirs)) else {
        return message.trim_end().replace("a nonzero u64", "a whole number above 0");
    };
    let mut names = message.split('`').skip(1).step_by(2);
    let given = names.next().unwrap_or_default();
    let known = || format!("the known ones are `{}`", names.clone().collect::<Vec<_>>().join("`, `"));
    format!("{kind} `{given}`; {}", suggestion(given, names.clone()).unwrap_or_else(known))
}

//! A row of the table as it is written. docs/packages.md describes each key.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use ts_rs::TS;

/// Names or patterns, written as a list or as one string with white space between them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
pub enum Words {
    Text(String),
    List(Vec<String>),
}

impl Default for Words {
    fn default() -> Self {
        Self::List(Vec::new())
    }
}

impl Words {
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        let texts = match self {
            Self::Text(text) => std::slice::from_ref(text),
            Self::List(list) => list,
        };
        texts.iter().flat_map(|text| text.split_whitespace())
    }
}

/// Why an installed package cannot run in the sandbox.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum WhyReplaced {
    /// It connects from native code, speaks a protocol that is not faked, or needs a reply that only its server knows.
    Network,
    /// It writes files from native code.
    Files,
    Browser,
    /// A framework's build and server wire it in, and those are not run.
    Build,
    /// It works only inside its platform's runtime.
    Platform,
}

impl WhyReplaced {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Network => "no faked service can answer it",
            Self::Files => "it writes files from native code",
            Self::Browser => "it drives a browser",
            Self::Build => "it flushes only inside its framework's build and server",
            Self::Platform => "it works only on its platform",
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Row {
    pub names: Words,
    pub like: Option<String>,
    pub title: Option<String>,
    /// The package that tests/facts.rs checks the row against.
    pub tested: Option<String>,
    pub written: Option<String>,
    pub script: Option<String>,
    pub replaced: Option<WhyReplaced>,

    pub pure: bool,
    pub local: bool,
    pub service: bool,
    pub connection: bool,
    pub hooks: bool,
    pub plugins: bool,
    pub callback_only: bool,
    pub lazy_templates: bool,
    pub lazy_classes: Words,
    pub promise_field: Option<String>,
    pub buffers_on: Words,

    pub sync: Words,
    pub computes: Words,
    pub request: Words,
    pub detached: Words,
    pub lazy: Words,
    pub setup: Words,
    pub buffered: Words,
    pub flush: Words,
    pub keep_alive: Words,
    pub unsure: Words,

    pub runs: Words,
    pub opaque: Words,
    pub inert: Words,
    pub checks: Words,
    pub enables: Words,
    pub flushes_after: Words,
    pub ordered: Words,
    pub interrupts: Words,

    pub drafts: BTreeMap<String, Words>,
    pub returns: BTreeMap<String, Value>,
    pub resolves: BTreeMap<String, Value>,
    pub failure: Option<Value>,

    pub messages: BTreeMap<String, Value>,
    pub message_headers: BTreeMap<String, String>,
}

impl Row {
    /// Its names, with `@scope/{a,b}` as two.
    pub fn package_names(&self) -> impl Iterator<Item = String> {
        self.names.iter().flat_map(super::pattern::alternatives)
    }

    /// Every pattern of calls in the row.
    pub fn patterns(&self) -> impl Iterator<Item = &str> {
        let lists = [
            &self.sync,
            &self.computes,
            &self.request,
            &self.detached,
            &self.lazy,
            &self.setup,
            &self.buffered,
            &self.flush,
            &self.keep_alive,
            &self.unsure,
            &self.runs,
            &self.opaque,
            &self.inert,
            &self.checks,
            &self.enables,
            &self.flushes_after,
            &self.ordered,
            &self.interrupts,
        ];
        let keys = self.returns.keys().chain(self.resolves.keys()).flat_map(|key| key.split_whitespace());
        lists.into_iter().chain(self.drafts.values()).flat_map(Words::iter).chain(keys)
    }
}

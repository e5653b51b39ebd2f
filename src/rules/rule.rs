//! The rules and their levels.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    BrokenPromise,
    MissingEnd,
    UnsentRequest,
    StaleState,
    AbandonedOnError,
    LateError,
    NeverSettles,
    UnusedIgnore,
}

impl Rule {
    pub const ALL: [Self; 8] = [
        Self::BrokenPromise,
        Self::MissingEnd,
        Self::UnsentRequest,
        Self::StaleState,
        Self::AbandonedOnError,
        Self::LateError,
        Self::NeverSettles,
        Self::UnusedIgnore,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::BrokenPromise => "broken-promise",
            Self::MissingEnd => "missing-end",
            Self::UnsentRequest => "unsent-request",
            Self::StaleState => "stale-state",
            Self::AbandonedOnError => "abandoned-on-error",
            Self::LateError => "late-error",
            Self::NeverSettles => "never-settles",
            Self::UnusedIgnore => "unused-ignore",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.name() == name)
    }

    /// What the rule flags, in one sentence.
    pub fn summary(self) -> &'static str {
        match self {
            Self::BrokenPromise => "Work that the function does not wait for before the platform may freeze it.",
            Self::MissingEnd => "A handler that uses end() has a path on which it never calls it.",
            Self::UnsentRequest => "An AWS SDK v2 request that is built but never sent.",
            Self::StaleState => "Lost work reads a module-level variable that the next invocation changes.",
            Self::AbandonedOnError => "Work in flight is left behind when another operation fails or a deadline wins.",
            Self::LateError => "Work between the response and end() can fail with nothing to handle it.",
            Self::NeverSettles => "The response waits for a promise that nothing can settle.",
            Self::UnusedIgnore => "A pgraph-ignore comment that silences nothing.",
        }
    }

    pub fn default_severity(self) -> Severity {
        match self {
            Self::BrokenPromise | Self::MissingEnd | Self::UnsentRequest => Severity::Error,
            _ => Severity::Warning,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

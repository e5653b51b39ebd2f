//! The table of rules. To add a rule, write its file and its page in docs/rules, and give it a line here.

use super::{
    Check, abandoned_on_error, broken_promise, late_error, missing_end, never_settles, stale_state, unread_reply,
    unsent_request,
};
use serde::{Deserialize, Serialize};

/// Defines [`Rule`] from lines of the form `/// Summary.` `Variant(name, level, check)`.
macro_rules! rules {
    ($(#[doc = $summary:literal] $rule:ident($name:literal, $level:ident $(, $check:ty)?),)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, clap::ValueEnum)]
        #[serde(rename_all = "kebab-case")]
        pub enum Rule {
            $(#[doc = $summary] $rule,)*
        }

        impl Rule {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$rule),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$rule => $name,)* }
            }

            /// What the rule flags, in one sentence.
            pub fn summary(self) -> &'static str {
                match self { $(Self::$rule => $summary.trim_start(),)* }
            }

            pub fn default_severity(self) -> Severity {
                match self { $(Self::$rule => Severity::$level,)* }
            }

            /// The rule's page of the manual, as Markdown.
            pub fn page(self) -> &'static str {
                match self { $(Self::$rule => include_str!(concat!("../../docs/rules/", $name, ".md")),)* }
            }
        }

        /// Every rule's check, with nothing seen yet.
        pub(super) fn checks() -> Vec<Box<dyn Check>> {
            vec![$($(Box::<$check>::default(),)?)*]
        }
    };
}

rules! {
    /// Work that the function does not wait for before the platform may freeze it.
    BrokenPromise("broken-promise", Error, broken_promise::BrokenPromise),
    /// A handler that uses end() has a path on which it never calls it.
    MissingEnd("missing-end", Error, missing_end::MissingEnd),
    /// A request or a lazy query that is built but never sent.
    UnsentRequest("unsent-request", Error, unsent_request::UnsentRequest),
    /// Termination waits until a request has been written, but not for its reply.
    UnreadReply("unread-reply", Warning, unread_reply::UnreadReply),
    /// Lost work reads a module-level variable that the next invocation changes.
    StaleState("stale-state", Warning, stale_state::StaleState),
    /// Work in flight is left behind when another operation fails or a deadline wins.
    AbandonedOnError("abandoned-on-error", Warning, abandoned_on_error::AbandonedOnError),
    /// Work between the response and end() can fail with nothing to handle it.
    LateError("late-error", Warning, late_error::LateError),
    /// The response waits for a promise that nothing can settle.
    NeverSettles("never-settles", Warning, never_settles::NeverSettles),
    /// A pgraph-ignore comment that silences nothing.
    UnusedIgnore("unused-ignore", Warning), // It looks at no run: `gate` reports it.
}

impl Rule {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.name() == name)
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

//! One way for the world to be: an event, the values chosen, the operations that fail and the branches forced.

use super::frontier::Variation;
use crate::base::options::Event;
use crate::base::verdict::ReachedBy;
use crate::graph::Run;
use crate::protocol::{Failure, FailureKind, Plan, PlannedEvent, SiteId};
use crate::rewrite::Code;
use serde_json::Value;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scenario {
    /// The user's event and its name; without one, it is generated.
    event: Option<(String, Arc<Value>)>,
    /// The index and the name of the option for each key.
    pub choices: BTreeMap<String, (usize, String)>,
    /// Each with its operation's label.
    pub failures: Vec<(Failure, String)>,
    pub forced: Vec<(SiteId, usize)>,
    pub forced_in_words: Vec<String>,
}

impl Scenario {
    pub fn new(event: Option<&Event>) -> Self {
        Self { event: event.map(|event| (event.name.clone(), Arc::new(event.value.clone()))), ..Self::default() }
    }

    pub(super) fn with(&self, change: &Variation, code: &Code) -> Self {
        let mut changed = self.clone();
        match change {
            Variation::None => {}
            Variation::Choose { key, option, name, .. } => {
                _ = changed.choices.insert(key.clone(), (*option, name.clone()))
            }
            Variation::Fail(failure, label) => changed.failures.push((failure.clone(), label.clone())),
            Variation::Force(branch) => branch.apply(&mut changed, code),
        }
        changed
    }

    /// Whether nothing in it has been changed from the default.
    pub fn is_plain(&self) -> bool {
        self.choices.is_empty() && self.failures.is_empty() && self.forced.is_empty()
    }

    pub fn plan(&self) -> Plan {
        Plan {
            events: vec![PlannedEvent { value: self.event.as_ref().map(|(_, value)| value.clone()) }],
            choices: self.choices.iter().map(|(key, (option, _))| (key.clone(), *option)).collect(),
            forced: self.forced.iter().map(|&(site, arm)| crate::protocol::ForcedArm { site, arm }).collect(),
            failures: self.failures.iter().map(|(failure, _)| failure.clone()).collect(),
            ..Plan::default()
        }
    }

    pub fn in_words(&self, run: &Run) -> ReachedBy {
        let generated = run.played.invocations.first().map(|invocation| invocation.event.clone());
        let failure = |(failure, label): &(Failure, String)| match failure.how {
            FailureKind::Reject => format!("{label} fails"),
            FailureKind::Status => format!("{label} is answered with an error"),
        };
        ReachedBy {
            event: self.event.as_ref().map(|(name, _)| name.clone()).or(generated).unwrap_or_default(),
            choices: self.choices.iter().map(|(key, (_, name))| format!("{key} = {name}")).collect(),
            forced: self.forced_in_words.clone(),
            failures: self.failures.iter().map(failure).collect(),
        }
    }
}

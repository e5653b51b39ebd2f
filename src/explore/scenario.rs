//! One way for the world to be: an event, the values chosen, the operations that fail and the steps of the ladder.

use super::force::Branch;
use crate::base::options::Event;
use crate::base::verdict::ReachedBy;
use crate::graph::Run;
use crate::protocol::{
    Choice, DirectCall, Failure, FailureKind, ForcedArm, MadeUpOutcome, Operation, Override, Plan, PlannedEvent, SiteId,
};
use crate::rewrite::{Code, flag};
use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::Slot;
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
    pub forced: Vec<ForcedArm>,
    overrides: Vec<Override>,
    pub direct: Option<DirectCall>,
    /// Each forced branch, override and direct call.
    pub steps_in_words: Vec<String>,
}

/// One change to a scenario that has been played.
pub enum Variation {
    Choose { key: String, option: usize, name: String },
    Fail(Failure, String),
    Override(SiteId, MadeUpOutcome),
    Force(Branch),
    Call(Syntax),
}

impl Variation {
    pub fn choose(choice: &Choice, option: usize) -> Self {
        Self::Choose { key: choice.key.clone(), option, name: choice.options[option].clone() }
    }

    pub fn fail(operation: &Operation, how: FailureKind) -> Self {
        Self::Fail(Failure { key: operation.key, how }, operation.label.clone())
    }
}

/// What a person calls a function.
pub fn name_of(function: Syntax) -> String {
    match (function.known_as(), function.passed_to()) {
        (Some(name), _) => format!("{name}()"),
        (None, Some(call)) => format!("the function given to {}()", call.called()),
        (None, None) => "a function".into(),
    }
}

impl Scenario {
    pub fn new(event: Option<&Event>) -> Self {
        Self { event: event.map(|event| (event.name.clone(), Arc::new(event.value.clone()))), ..Self::default() }
    }

    /// The scenario that gives `plan`, with none of the names by which a report would tell of it.
    pub fn unnamed(plan: &Plan) -> Self {
        Self {
            event: plan.events.first().and_then(|event| Some((String::new(), event.value.clone()?))),
            choices: plan.choices.iter().map(|(key, &option)| (key.clone(), (option, String::new()))).collect(),
            failures: plan.failures.iter().map(|failure| (failure.clone(), String::new())).collect(),
            forced: plan.forced.clone(),
            overrides: plan.overrides.clone(),
            direct: plan.direct.clone(),
            steps_in_words: Vec::new(),
        }
    }

    pub(super) fn with(&self, change: &Variation, code: &Code) -> Self {
        let mut changed = self.clone();
        match change {
            Variation::Choose { key, option, name } => _ = changed.choices.insert(key.clone(), (*option, name.clone())),
            Variation::Fail(failure, label) => changed.failures.push((failure.clone(), label.clone())),
            Variation::Override(site, outcome) => changed.add_override(*site, *outcome, code),
            Variation::Force(branch) => branch.apply(&mut changed, code),
            Variation::Call(function) => changed.call(*function, code),
        }
        changed
    }

    pub(super) fn note_step(&mut self, code: &Code, site: SiteId, step: &str) {
        let (file, line) = code.place(site).unwrap_or_default();
        self.steps_in_words.push(format!("{step} ({file}:{line})"));
    }

    fn add_override(&mut self, site: SiteId, outcome: MadeUpOutcome, code: &Code) {
        let Some((call, node)) = code.call(site).zip(code.node(site)) else { return };
        if self.overrides.iter().all(|known| known.site != site) {
            let is_async = code.calls.callees(node).iter().any(|it| it.how == How::Called && it.function.is_async());
            let package = code.calls.package_called(node).map(String::from);
            let is_promise = is_async || call.is(flag::AWAITED);
            self.overrides.push(Override { site, outcome, is_promise, label: call.label.clone(), package });
            let result =
                if outcome == MadeUpOutcome::Throws { "is made to throw" } else { "is given a made-up success" };
            self.note_step(code, site, &format!("{} {result}", call.label));
        }
    }

    fn call(&mut self, function: Syntax, code: &Code) {
        let Some(site) = code.site_at(function) else { return };
        let name = |parameter: Syntax| parameter.child(Slot::Target).unwrap_or(parameter).name().to_owned();
        let package = code.calls.callers(function).iter().find_map(|edge| code.calls.package_called(edge.call));
        self.direct = Some(DirectCall {
            site,
            parameters: function.children_in(Slot::Parameter).map(name).collect(),
            package: package.map(String::from),
        });
        self.note_step(code, site, &format!("{} is called directly", name_of(function)));
    }

    pub fn is_made_to_fail(&self, site: SiteId) -> bool {
        self.overrides.iter().any(|it| it.site == site && it.outcome == MadeUpOutcome::Throws)
    }

    /// Whether nothing in it has been changed from the default.
    pub fn is_plain(&self) -> bool {
        self.choices.is_empty() && self.failures.is_empty() && self.is_natural()
    }

    /// Whether the code runs as it is written, with no step of the ladder after the first.
    pub fn is_natural(&self) -> bool {
        self.forced.is_empty() && self.overrides.is_empty() && self.direct.is_none()
    }

    pub fn plan(&self) -> Plan {
        Plan {
            events: vec![PlannedEvent { value: self.event.as_ref().map(|(_, value)| value.clone()) }],
            choices: self.choices.iter().map(|(key, (option, _))| (key.clone(), *option)).collect(),
            forced: self.forced.clone(),
            overrides: self.overrides.clone(),
            direct: self.direct.clone(),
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
            forced: self.steps_in_words.clone(),
            failures: self.failures.iter().map(failure).collect(),
        }
    }
}

//! What flows into an expression: the calls whose results it uses, and the names that it is read by.

use crate::semantic::CallGraph;
use crate::semantic::calls::{Syntax, is_data_method};
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::FxHashSet;

/// How many variables back a value is followed.
const MAX_STEPS: usize = 4;
/// A function this short is taken for a part of the condition that calls it.
const HELPER_BYTES: usize = 400;

#[derive(Default)]
pub struct Feed {
    /// The nearest first.
    pub calls: Vec<Syntax>,
    /// Those of `calls` whose whole result is kept in one of the variables.
    pub sources: Vec<Syntax>,
    /// In lower case, each with how many variables back it stands.
    names: Vec<(String, usize)>,
}

/// The values that are assigned to a variable, or taken apart to make it.
fn assigned(name: Syntax) -> impl Iterator<Item = Syntax> {
    let is_pattern = |it: &Syntax| matches!(it.kind(), Kind::Object | Kind::Array | Kind::Property | Kind::Default);
    let targets = name.mentions().filter(|it| it.slot() == Slot::Target || it.within(Kind::Array).is_some());
    targets.filter_map(move |target| {
        let owner = target.ancestors().find(|it| !is_pattern(it))?;
        let is_target = owner.child(Slot::Target).is_some_and(|pattern| pattern.holds(target));
        let each = || owner.parent()?.within(Kind::Loop)?.child(Slot::Value);
        owner.child(Slot::Value).or_else(each).filter(|_| is_target)
    })
}

/// The code whose failure a variable holds, if it is the parameter of a `catch`.
fn failing_code(name: Syntax) -> Option<Syntax> {
    let declared = name.mentions().next()?;
    match declared.slot() {
        Slot::Catch => declared.parent()?.child(Slot::Body),
        Slot::Parameter => declared.parent()?.passed_to().filter(|call| call.called() == "catch")?.receiver(),
        _ => None,
    }
}

/// The call that gives the value, through `await`, members and defaults.
fn source(value: Syntax) -> Option<Syntax> {
    let value = value.bare();
    match value.kind() {
        Kind::Call if is_data_method(value.called()) && !matches!(value.called(), "find" | "get" | "json") => {
            source(value.receiver()?)
        }
        Kind::Call | Kind::New | Kind::Tagged => Some(value),
        Kind::Await | Kind::Member | Kind::Choice => value.children().find_map(source),
        _ => None,
    }
}

impl Feed {
    pub fn of(expression: Syntax) -> Self {
        let (mut feed, mut seen, mut values) = (Self::default(), FxHashSet::default(), vec![expression]);
        for step in 0..=MAX_STEPS {
            let nodes: Vec<_> = values.drain(..).flat_map(Syntax::own_nodes).collect();
            for node in nodes {
                match node.kind() {
                    Kind::Call | Kind::New | Kind::Tagged => feed.calls.push(node),
                    Kind::Identifier | Kind::Member | Kind::String => {
                        feed.names.push((node.name().to_lowercase(), step))
                    }
                    _ => {}
                }
                if node.is(Kind::Identifier) && !node.is_global() && seen.insert(node.variable_number()) {
                    let keys = node
                        .mentions()
                        .filter_map(|it| it.within(Kind::Property).filter(|_| it.slot() == Slot::Target));
                    feed.names.extend(keys.map(|key| (key.name().to_lowercase(), step)));
                    let failing = failing_code(node).into_iter().flat_map(Syntax::own_nodes);
                    feed.calls.extend(failing.filter(|it| it.is(Kind::Call)));
                    values.extend(assigned(node).filter(|value| !value.bare().is(Kind::Function)));
                }
            }
            feed.sources.extend(values.iter().filter_map(|&value| source(value)));
        }
        feed
    }

    pub fn add_names_from_helpers(&mut self, graph: &CallGraph) {
        let helpers = self.calls.iter().flat_map(|&call| graph.functions_below(call, 1));
        let members =
            helpers.filter(|it| it.text().len() < HELPER_BYTES).flat_map(Syntax::walk).filter(|it| it.is(Kind::Member));
        self.names.extend(members.map(|member| (member.name().to_lowercase(), 1)));
    }

    /// Only what one call gives.
    pub fn of_reply(call: Syntax) -> Self {
        Self { calls: vec![call], ..Self::default() }
    }

    /// The same as `of`, with the expression's own call as its first source.
    pub fn including_own_call(expression: Syntax) -> Self {
        let mut feed = Self::of(expression);
        feed.sources.splice(..0, source(expression));
        feed
    }

    /// How many variables back the name stands, if at all.
    pub fn distance_of(&self, name: &str) -> Option<usize> {
        self.names.iter().find(|(own, _)| !name.is_empty() && own.eq_ignore_ascii_case(name)).map(|(_, step)| *step)
    }
}

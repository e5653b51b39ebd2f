//! What is kept of a run, so that later runs can differ from it in one thing.

use super::Scenario;
use crate::graph::Run;
use crate::protocol::{Choice, Hit, Operation, SiteId};
use crate::rewrite::Code;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Visit {
    pub scenario: Scenario,
    pub hits: Vec<Hit>,
    /// How many of the hits lie in each function.
    hits_by_function: FxHashMap<Syntax, usize>,
    /// Those that the scenario has not made yet, each with the user's calls that it answers, innermost first.
    pub choices: Vec<(Choice, Vec<Syntax>)>,
    /// The first from each place that did not fail, each with the user's calls that led to it.
    pub operations: Vec<(Operation, Vec<Syntax>)>,
    /// The calls and `await`s that threw or never ended, innermost first.
    pub unfinished: Vec<SiteId>,
    /// The statement at which the engine threw over a made-up value, and what it said.
    pub accident: Option<(Syntax, String)>,
    /// Whether its modules loaded.
    pub was_invoked: bool,
    /// Whether it ended in `process.exit()`, which is no refusal to get past.
    pub has_exited: bool,
    /// The HTTP status of the response, if it shows one.
    pub status: Option<u64>,
}

impl Visit {
    pub fn new(scenario: Scenario, run: &Run, code: &Code) -> Self {
        let (played, graph) = (&run.played, &run.graph);
        let calls = |frame| graph.stack(frame).filter_map(|frame| code.node(graph.site(frame))).collect();
        let choices = played.choices.iter().filter(|choice| !scenario.choices.contains_key(&choice.key));
        let mut places = FxHashSet::default();
        let operations = played.operations.iter().filter(|it| !it.failed && places.insert(it.key.place));
        let response = played.invocations.first().map(|invocation| invocation.response());
        let status = |result: &serde_json::Value| result["status"].as_u64().or(result["statusCode"].as_u64());
        let accident = played.accident.as_ref().or(played.crash.as_ref());
        let mut hits_by_function = FxHashMap::default();
        for node in played.hits.iter().filter_map(|hit| code.node(hit.site)) {
            *hits_by_function.entry(if node.is(Kind::Function) { node } else { node.scope() }).or_default() += 1;
        }
        Self {
            hits_by_function,
            choices: choices.map(|choice| (choice.clone(), calls(choice.frame))).collect(),
            operations: operations.map(|it| (it.clone(), calls(graph.task(it.task).frame))).collect(),
            hits: played.hits.clone(),
            unfinished: played.unfinished.clone(),
            accident: accident.and_then(|it| Some((code.statement_of(it)?, code.explain(it)))),
            was_invoked: !played.invocations.is_empty(),
            has_exited: played.crash.as_ref().is_some_and(|crash| crash.stage == "exit"),
            status: response.and_then(|response| status(&response["result"])),
            scenario,
        }
    }

    /// The functions, and the programs of modules, in which it ran something.
    pub fn functions(&self) -> impl Iterator<Item = Syntax> {
        self.hits_by_function.keys().copied()
    }

    /// How far it got in these functions.
    pub fn progress_in(&self, functions: &FxHashSet<Syntax>) -> usize {
        self.hits_by_function.iter().filter(|(function, _)| functions.contains(function)).map(|(_, hits)| hits).sum()
    }

    pub fn bits(&self, site: SiteId) -> u8 {
        self.hits.binary_search_by_key(&site, |hit| hit.site).map_or(0, |at| self.hits[at].bits)
    }

    pub fn ran(&self, code: &Code, node: Syntax) -> bool {
        code.site_at(node).is_some_and(|site| self.bits(site) != 0)
    }
}

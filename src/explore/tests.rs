//! The choice of runs, from hand-written records of which sites ran.

use super::{Blockers, Explorer, Scenario, entries};
use crate::base::facts::Facts;
use crate::base::handler::{Handler, Platform};
use crate::graph::{Builder, Run};
use crate::protocol::{FINISHED, Invocation, Played, TOOK};
use crate::rewrite::{Author, Code, rewrite};
use crate::semantic::Edits;
use serde_json::json;
use std::sync::Arc;

const RAN: u8 = 1 | FINISHED;

struct Exploration {
    explorer: Explorer,
    code: Code,
}

impl Exploration {
    fn of(text: &str) -> Self {
        let handler =
            Handler { inline_source: Some(text.into()), ..Handler::new("/a.js".into(), "handler", Platform::Lambda) };
        let mut code = Code::new(entries::call_graph(&handler, &Edits::new()));
        code.add(&Arc::new(rewrite(&handler.file, text.into(), Author::User).unwrap()));
        Self { explorer: Explorer::new(&[], true), code }
    }

    fn next(&mut self) -> Option<Scenario> {
        self.explorer.next(&mut self.code, &Facts::default())
    }

    /// Plays the next scenario as a run that sets these bits on the sites whose text begins so, and gives its steps.
    fn play(&mut self, seen: &[(&str, u8)]) -> Vec<String> {
        let scenario = self.next().expect("another run");
        let bits =
            |site| seen.iter().find(|(start, _)| self.code.quote(site).starts_with(start)).map(|(_, bits)| *bits);
        let hits: Vec<_> = (1..self.code.site_count()).filter_map(|site| Some((site, bits(site)?))).collect();
        let unfinished: Vec<_> = hits.iter().filter(|(_, bits)| *bits == 1).map(|(site, _)| site).collect();
        let hits: Vec<_> = hits.iter().map(|(site, bits)| json!({ "site": site, "bits": bits })).collect();
        let played = Played {
            needs_loading_ahead: false,
            invocations: vec![Invocation { answered: true, ..Default::default() }],
            hits: serde_json::from_value(hits.into()).unwrap(),
            unfinished: unfinished.into_iter().copied().collect(),
            ..Played::default()
        };
        let graph = Builder::begin().finish(&played).unwrap();
        let steps = scenario.steps_in_words.clone();
        self.explorer.observe(scenario, &Run { played, graph }, &mut self.code, &|_| false);
        steps
    }
}

#[test]
fn a_handler_with_no_target_gets_one_run() {
    let mut exploration = Exploration::of("exports.handler = async (e) => { if (e.ok) await fetch(url) }");
    exploration.play(&[("async", RAN), ("e.ok", TOOK[0])]);
    assert!(exploration.next().is_none());
    assert_eq!(Blockers::new(&exploration.explorer, &exploration.code).coverage().proved, 1);
}

#[test]
fn only_the_condition_that_blocks_a_target_is_forced() {
    let mut exploration =
        Exploration::of("exports.handler = async (e) => { if (e.a) log(); if (e.b) return; fetch(url) }");
    let blocked = [("async", RAN), ("e.a", TOOK[0]), ("e.b", TOOK[1])];
    exploration.play(&blocked);
    let steps = exploration.play(&[("async", RAN), ("e.b", TOOK[0]), ("fetch", RAN)]);
    assert!(steps.len() == 1 && steps[0].starts_with("e.b is false"), "{steps:?}");
    assert!(exploration.next().is_none());
}

#[test]
fn a_call_that_throws_is_given_a_success_and_is_named_if_that_does_not_help() {
    let text = "const { verify } = require('sdk');\nexports.handler = async (e) => { const it = verify(e); fetch(it) }";
    let mut exploration = Exploration::of(text);
    let threw = [("async", RAN), ("verify(e)", 1)];
    exploration.play(&threw);
    assert!(exploration.play(&threw)[0].starts_with("verify() is given a made-up success"));
    assert!(exploration.next().is_none());
    let missed = Blockers::new(&exploration.explorer, &exploration.code).coverage().missed;
    assert!(missed[0].blocker.as_ref().unwrap().cause.ends_with("a.js:2, in verify(e)"), "{missed:?}");
}

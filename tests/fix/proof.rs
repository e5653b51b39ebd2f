//! The proof against plain Node: with no event given, no handler that loses work is ever called clean.

use crate::oracle::observe;
use crate::support::{POST, Project};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;

const HELPERS: &str = "const retry = async (work) => { try { return await work(); } catch { return work(); } };
const start = (work) => { work(); };
const hold = (work) => ({ done: work() });
class Store { async save(work) { await this.run(work); } run(work) { return work(); } }
const store = new Store();
const key = (event) => [...String(event.key)].reduce((sum, letter) => sum * 31 + letter.charCodeAt(0), 0);";

/// Ways to use the promise `@`. About half of them wait for it.
const USES: [&str; 16] = [
    "await @;",
    "await Promise.all([@]);",
    "await Promise.allSettled([1, 2].map(() => @));",
    "await retry(() => @);",
    "await store.save(async () => { await @; });",
    "await Promise.resolve().then(() => @);",
    "{ const sent = @; await post('/between'); await sent; }",
    "await hold(() => @).done;",
    "await start(() => @);",
    "await hold(() => @);",
    "await [1, 2].map(() => @);",
    "await [1, 2].forEach(() => @);",
    "await Promise.resolve().then(() => { @; });",
    "store.save(() => @);",
    "await Promise.race([@, null]);",
    "{ const sent = @; if (event.quick) return 'early'; await sent; }",
];

/// The first two pass only for the key that plain Node is given, which no made-up value equals.
const GUARDS: [&str; 4] = [
    "if (key(event) !== 3417674) return 'denied';\n@",
    "if (key(event) === 3417674) {\n@\n}",
    "if (!event.skip) {\n@\n}",
    "@",
];

fn statement() -> impl Strategy<Value = String> {
    let waits = select(&USES[..8]).prop_map(|usage| usage.replace('@', "post('/work')"));
    let any = select(&USES[..]).prop_map(|usage| usage.replace('@', "post('/work')"));
    let nested = (select(&USES[..]), waits.clone())
        .prop_map(|(usage, inner)| usage.replace('@', &format!("(async () => {{ {inner} }})()")));
    (select(&GUARDS[..]), prop_oneof![2 => waits, 2 => any, 1 => nested])
        .prop_map(|(guard, body)| guard.replace('@', &body))
}

#[test]
fn no_handler_that_loses_work_is_clean_and_none_that_keeps_it_gets_an_error() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let config = Config {
        cases: setting("PGRAPH_CASES", 24) as u32,
        rng_seed: RngSeed::Fixed(setting("PGRAPH_SEED", 1)),
        max_shrink_iters: 10,
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&vec(statement(), 1..3), |statements| {
        let source =
            format!("{POST}\n{HELPERS}\nexports.handler = async (event) => {{\n{}\n}};\n", statements.join("\n"));
        let project = Project::new(&[("handler.js", &source)]);
        let events = json!([{ "key": "open" }, { "key": "open", "quick": true }]);
        let lost = observe(&project, "lambda", "handler.js#handler", &events).lost;
        let report = project.lint(&[]);
        let status = &report["handlers"][0]["status"];
        prop_assert!(lost.is_empty() || status != "clean", "{lost:?} is lost in a clean handler:\n{source}");
        prop_assert!(!lost.is_empty() || status != "findings", "a false alarm in:\n{source}\n{report:#}");
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
}

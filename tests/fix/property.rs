//! Handlers made of nested chains, loops and branches: `lint` and both fixes against plain Node.
//! `PGRAPH_CASES` and `PGRAPH_SEED` make a longer or another run, and `PGRAPH_SHRINKS` a smaller failing case.

use crate::fix;
use crate::oracle::observe;
use crate::support::{POST, Project};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const HANDLER: &str = "handler.js#handler";

/// A promise, as code in which each `@` stands for a request's path.
fn promise(block: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let chain = prop_oneof![
        3 => Just("post(@)".to_owned()),
        1 => Just("post(@).then(() => post(@))".to_owned()),
        1 => Just("post(@).catch(console.error)".to_owned()),
        1 => block.clone().prop_map(|body| format!("post(@).then(async () => {body})")),
        1 => block.prop_map(|body| format!("(async () => {body})()")),
    ];
    prop_oneof![
        5 => chain.clone(),
        1 => (chain.clone(), chain.clone()).prop_map(|(a, b)| format!("Promise.all([{a}, {b}])")),
        1 => (chain.clone(), chain).prop_map(|(a, b)| format!("Promise.race([{a}, {b}])")),
    ]
}

fn braces(statements: Vec<String>) -> String {
    format!("{{\n  {}\n}}", statements.join("\n").replace('\n', "\n  "))
}

fn block() -> BoxedStrategy<String> {
    let leaf = prop_oneof![3 => Just("await post(@);".to_owned()), 1 => Just("post(@);".to_owned())];
    let statement = leaf.prop_recursive(3, 8, 2, |statement| {
        let block = vec(statement, 1..3).prop_map(braces).boxed();
        let flag = prop_oneof![Just("event.a"), Just("!event.b")];
        prop_oneof![
            4 => promise(block.clone()).prop_map(|promise| format!("await {promise};")),
            2 => promise(block.clone()).prop_map(|promise| format!("{promise};")),
            2 => (flag.clone(), block.clone(), block.clone())
                .prop_map(|(test, a, b)| format!("if ({test}) {a} else {b}")),
            1 => flag.prop_map(|test| format!("if ({test}) return 'early';")),
            1 => block.clone().prop_map(|body| format!("for (const id of [1, 2]) {body}")),
            1 => block.clone().prop_map(|body| format!("[1, 2].forEach(async () => {body});")),
            1 => block.clone().prop_map(|body| format!("await Promise.all([1, 2].map(async () => {body}));")),
            1 => block.clone().prop_map(|body| format!("try {body} catch (error) {{\n  console.error(error);\n}}")),
            1 => block.prop_map(|body| format!("setTimeout(async () => {body}, 1);")),
        ]
    });
    vec(statement, 1..4).prop_map(|statements| braces([statements, vec!["return 'done';".into()]].concat())).boxed()
}

fn source(body: &str) -> String {
    let number = |(index, part)| if index == 0 { String::from(part) } else { format!("'/p{index}'{part}") };
    format!(
        "{POST}\nexports.handler = async (event) => {};\n",
        body.split('@').enumerate().map(number).collect::<String>()
    )
}

fn check(source: &str) -> Result<(), TestCaseError> {
    let events: Value = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(a, b)| json!({ "a": a, "b": b })).into_iter().collect();
    let new_project = || {
        let project = Project::new(&[("handler.js", source)]);
        let events = events.as_array().unwrap().iter().enumerate();
        events.for_each(|(index, event)| project.write(format!("events/{index}.json"), event.to_string()));
        project
    };
    let project = new_project();
    let before = observe(&project, "lambda", HANDLER, &events);
    let report = project.lint(&[]);
    let is_plain_error =
        |finding: &&Value| finding["severity"] == "error" && finding["reached_by"]["failures"] == json!([]);
    let errors = report["findings"].as_array().unwrap().iter().filter(is_plain_error);
    let labels =
        errors.flat_map(|finding| finding["work"].as_array().unwrap()).map(|work| work["label"].as_str().unwrap());
    let reported: BTreeSet<_> = labels.map(|label| label.trim_start_matches("POST ").to_owned()).collect();
    prop_assert!(
        reported.is_subset(&before.lost),
        "lint reports {reported:?}, but {:?} is lost in\n{source}",
        before.lost
    );
    prop_assert_eq!(reported.is_empty(), before.lost.is_empty(), "lint misses {:?} in\n{}", before.lost, source);
    if before.lost.is_empty() {
        return Ok(());
    }
    for (mode, platform) in [("--await", "lambda"), ("--insert-end", "end")] {
        let project = new_project();
        let output = fix(&project, &[mode]);
        let repaired = project.read("handler.js");
        prop_assert_eq!(output.code, 0, "{} declines\n{}\n{}\n{}", mode, source, repaired, output.stdout);
        let fault = observe(&project, platform, HANDLER, &events).fault(&before, platform == "end");
        prop_assert!(fault.is_none(), "{mode}: {}\n{source}\n{repaired}", fault.unwrap());
    }
    Ok(())
}

#[test]
fn lint_and_both_fixes_agree_with_plain_node() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let config = Config {
        cases: setting("PGRAPH_CASES", 16) as u32,
        rng_seed: RngSeed::Fixed(setting("PGRAPH_SEED", 1)),
        max_shrink_iters: setting("PGRAPH_SHRINKS", 20) as u32,
        failure_persistence: None,
        ..Config::default()
    };
    if let Err(error) = TestRunner::new(config).run(&block(), |body| check(&source(&body))) {
        panic!("{error}");
    }
}

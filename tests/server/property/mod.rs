//! Over generated handlers and event sequences: under `drain`, and under `end` after `fix --insert-end`, nothing is
//! pending at termination and no work crosses into another invocation. `PROPTEST_CASES` makes the run longer.

mod program;

use crate::support::Project;
use program::{Event, Statement};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

struct Trial<'a> {
    project: Project,
    body: &'a [Statement],
    events: &'a [Event],
}

impl<'a> Trial<'a> {
    fn new(body: &'a [Statement], events: &'a [Event]) -> Self {
        let project = Project::new(&[("handler.js", &program::source(body))]);
        events
            .iter()
            .enumerate()
            .for_each(|(id, event)| project.write(format!("{id}.json"), event.json(id).to_string()));
        Self { project, body, events }
    }

    fn run(&self, args: &[&str]) -> String {
        let events: Vec<_> = (0..self.events.len()).map(|id| format!("--event={id}.json")).collect();
        let events: Vec<_> = events.iter().map(String::as_str).collect();
        let output = self.project.run(&[args, &["handler.js", "--timeout=300"], &events].concat());
        assert_eq!(output.code, 0, "{args:?}\n{}{}\n{}", output.stdout, output.stderr, self.project.read("handler.js"));
        output.stdout
    }

    fn invoke(&self, semantics: &str, schedule: &str) -> Vec<Value> {
        let timeline = self.run(&["invoke", "--format=json", "--semantics", semantics, "--schedule", schedule]);
        let invocations = serde_json::from_str::<Value>(&timeline).unwrap()["invocations"].as_array().unwrap().clone();
        assert_eq!(invocations.len(), self.events.len());
        invocations
    }

    /// The first way in which an invocation did not do exactly its own work before it terminated.
    fn fault(&self, invocations: &[Value], terminated_by: &str) -> Option<String> {
        invocations.iter().zip(self.events).enumerate().find_map(|(id, (invocation, event))| {
            let requests = invocation["requests"].as_array().unwrap();
            let mut sent: Vec<_> = requests.iter().map(|request| request["url"].as_str().unwrap()).collect();
            sent.sort_unstable();
            let steps = program::expected_steps(self.body, event);
            let own: Vec<_> = steps.iter().map(|step| format!("https://api.example.com/{id}/{step}")).collect();
            let pending = invocation["residual"].as_array().unwrap();
            let sound = sent == own && pending.is_empty() && invocation["terminated_by"] == terminated_by;
            let source = self.project.read("handler.js");
            (!sound).then(|| format!("{} should send {own:?}, but: {invocation}\n{source}", event.json(id)))
        })
    }

    /// Checks both schedules, and that the responses are those of the handler as it was written.
    fn assert_isolated(&self, semantics: &str, before: &[Value]) {
        for schedule in ["worst", "best"] {
            let invocations = self.invoke(semantics, schedule);
            if let Some(fault) = self.fault(&invocations, semantics) {
                panic!("under {semantics}, {schedule} schedule: {fault}");
            }
            assert!(invocations.iter().zip(before).all(|(now, then)| now["response"] == then["response"]));
        }
    }
}

fn config() -> ProptestConfig {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { ProptestConfig::default().cases } else { 12 };
    let rng_seed = RngSeed::Fixed(5);
    ProptestConfig { cases, rng_seed, max_shrink_iters: 40, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn drain_keeps_each_invocations_work_inside_it(body in program::bodies(), events in program::events()) {
        let trial = Trial::new(&body, &events);
        trial.assert_isolated("drain", &trial.invoke("reuse", "worst"));
    }

    #[test]
    fn so_does_end_after_the_repair(body in program::bodies(), events in program::events()) {
        let trial = Trial::new(&body, &events);
        let before = trial.invoke("reuse", "worst");
        trial.run(&["fix", "--insert-end"]);
        trial.assert_isolated("end", &before);
    }
}

#[test]
fn the_same_check_finds_the_work_that_crosses_under_reuse() {
    let (dropped_chain, awaited) = (Statement::Work(2), Statement::Work(1));
    let (body, events) = ([dropped_chain, awaited], [Event::default(), Event::default()]);
    let trial = Trial::new(&body, &events);
    let invocations = trial.invoke("reuse", "worst");
    assert!(trial.fault(&invocations, "response").is_some());
    assert!(invocations[1]["requests"].to_string().contains("/0/s_0B"), "{invocations:?}");
}

//! Small handlers whose comments name the findings that they must get; any other finding fails.

use crate::support::{POST, Project, node, repository};
use serde_json::Value;
use std::fs;

const RULES: &[&str] = &[
    "broken-promise",
    "missing-end",
    "unsent-request",
    "unread-reply",
    "stale-state",
    "abandoned-on-error",
    "late-error",
    "never-settles",
];

fn marked(code: &str) -> Vec<(u64, String)> {
    let rule =
        |line: &str| RULES.iter().find(|rule| line.ends_with(&format!("// {rule}"))).map(|rule| rule.to_string());
    (1..).zip(code.lines()).filter_map(|(number, line)| Some((number, rule(line)?))).collect()
}

/// What is wrong with the verdict on `file`, which holds `code`.
fn fault(report: &Value, file: &str, code: &str, only: Option<&str>) -> Option<String> {
    let of_file =
        |list: &str| report[list].as_array().unwrap().iter().filter(|it| it["file"] == file).collect::<Vec<_>>();
    let mut findings = of_file("findings");
    findings.retain(|finding| only.is_none_or(|rule| finding["rule"] == rule));
    let found: Vec<_> =
        findings.iter().map(|it| (it["line"].as_u64().unwrap(), it["rule"].as_str().unwrap().to_owned())).collect();
    assert!(findings.iter().all(|it| it["end_line"].as_u64() < it["line"].as_u64().map(|line| line + 12)));
    let handler = of_file("handlers")[0];
    let status = if code.contains("// not reached") || code.contains("// in doubt") {
        ["partial"; 2]
    } else {
        ["clean", "findings"]
    };
    (found != marked(code) || !status.iter().any(|status| handler["status"] == *status)).then(|| {
        format!(
            "expected {:?}, found {found:?}; {} {} {}",
            marked(code),
            handler["status"],
            handler["reason"],
            handler["coverage"]
        )
    })
}

/// Lints the cases of `fixtures/verdicts/<topic>.txt` as one project.
fn check(topic: &str, node_major: u32) {
    let text = fs::read_to_string(repository().join(format!("fixtures/verdicts/{topic}.txt"))).unwrap();
    let cases: Vec<_> = text["=== ".len()..].split("\n=== ").map(|case| case.split_once('\n').unwrap()).collect();
    let project = Project::new(&[]);
    cases.iter().for_each(|(name, code)| project.write(format!("{name}/handler.js"), format!("{POST}{code}")));
    let report = project.lint(&["--node", node(node_major).to_str().unwrap()]);
    let faults = cases.iter().filter_map(|(name, code)| {
        Some(format!("{name}: {}", fault(&report, &format!("{name}/handler.js"), &format!("{POST}{code}"), None)?))
    });
    let faults: Vec<_> = faults.collect();
    assert!(!cases.is_empty() && faults.is_empty(), "on Node {node_major}:\n{}", faults.join("\n"));
}

#[test]
fn promises() {
    [20, 22, 24].into_iter().for_each(|major| check("promises", major));
}

#[test]
fn callbacks() {
    [20, 22, 24].into_iter().for_each(|major| check("callbacks", major));
}

#[test]
fn exploration() {
    check("exploration", 22);
}

#[test]
fn ladder() {
    check("ladder", 20);
}

#[test]
fn lifecycle() {
    check("lifecycle", 24);
}

#[test]
fn each_rule_page_has_a_bad_example_that_is_found_and_a_good_one_that_is_clean() {
    for rule in RULES {
        let page = Project::new(&[]).run(&["explain", rule]).stdout;
        let examples: Vec<_> = page.split("```js\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
        let [bad, good] = examples[..] else { panic!("{rule} needs two examples") };
        assert_eq!(marked(bad).len(), 1, "{rule}");
        let report = Project::new(&[("bad/handler.js", bad), ("good/handler.js", good)]).lint(&[]);
        assert_eq!(fault(&report, "bad/handler.js", bad, Some(rule)), None, "{rule}");
        assert_eq!(fault(&report, "good/handler.js", good, None), None, "{rule}");
    }
}

#[test]
fn a_request_that_is_sent_twice_says_so() {
    let project = Project::handler(
        "const queue = new (require('aws-sdk').SQS)();
        exports.handler = async () => { await queue.sendMessage({}, (error) => {}).promise(); };",
    );
    let report = project.lint(&[]);
    assert!(report["findings"][0]["message"].as_str().unwrap().contains("each send this request"), "{report:#}");
}

//! Fixtures in which each export is a handler, and a line that must get an error ends in `// lost` or `// unsent`.

use super::Project;
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;

fn exported_name(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("exports.").or_else(|| line.strip_prefix("export const "))?;
    rest.split(' ').next()
}

/// Lints every handler of the project, and checks that just the marked lines get errors. Each must be run in full,
/// though it may drop the result of a call into one of the unknown `acme-` packages.
pub fn assert_marks(project: &Project) -> Value {
    let (mut handlers, mut expected) = (Vec::new(), BTreeSet::new());
    for entry in fs::read_dir(project.dir()).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        let file = entry.file_name().into_string().unwrap();
        for (index, line) in project.read(&file).lines().enumerate() {
            handlers.extend(exported_name(line).map(|name| format!("{file}#{name}")));
            for (mark, rule) in [("// lost", "broken-promise"), ("// unsent", "unsent-request")] {
                if line.ends_with(mark) {
                    expected.insert(format!("{file}:{} {rule}", index + 1));
                }
            }
        }
    }
    let report = project.lint(&handlers.iter().map(String::as_str).chain(["--timeout", "300"]).collect::<Vec<_>>());
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let errors = report["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == "error");
    let found = errors.map(|error| format!("{}:{} {}", text(&error["file"]), error["line"], text(&error["rule"])));
    let found: BTreeSet<_> = found.collect();
    let (missed, unmarked): (Vec<_>, Vec<_>) =
        (expected.difference(&found).collect(), found.difference(&expected).collect());
    assert!(missed.is_empty() && unmarked.is_empty(), "missed {missed:?}, found beside the marks {unmarked:?}");
    for handler in report["handlers"].as_array().unwrap() {
        let drops_a_result = handler["reason"].as_str().is_some_and(|reason| reason.contains("install acme-"));
        assert!(handler["status"] == "clean" || handler["status"] == "findings" || drops_a_result, "{handler:#}");
    }
    report
}

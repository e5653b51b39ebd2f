//! `--shard` and `merge`.

use crate::support::{POST, Project};
use crate::{assert_has, column, correct, expect};
use serde_json::json;

#[test]
fn merged_shards_give_the_report_of_one_run() {
    let project = Project::new(&[("shared.js", &format!("{POST}exports.track = () => {{\n  post('/hit');\n}};\n"))]);
    for name in ["a", "b", "c", "d"] {
        let code = "const { track } = require('../shared');\nexports.handler = async () => track();\n";
        project.write(format!("{name}/handler.js"), code);
    }
    project.write("e/handler.js", correct());
    for index in 1..=3 {
        project.write(format!("out/{index}.json"), project.lint(&["--shard", &format!("{index}/3")]).to_string());
    }
    for format in ["json", "text", "sarif", "github", "markdown", "html"] {
        let merged = expect(&project, &format!("merge out/3.json out/1.json out/2.json --format {format}"), 1);
        assert_eq!(merged.stdout, expect(&project, &format!("lint --format {format}"), 1).stdout);
    }
    let others = json!(["b/handler.js#handler", "c/handler.js#handler", "d/handler.js#handler"]);
    assert_eq!(column(&project.lint(&[])["findings"], "also_in"), [others]);

    assert_has(&expect(&project, "merge out/1.json out/3.json", 2).stderr, "shard 2/3 is missing");
    project.write("out/2.json", &project.read("out/2.json")[..40]);
    assert_has(&expect(&project, "merge out/1.json out/2.json out/3.json", 2).stderr, "out/2.json is not a report");
}

#[test]
fn a_place_that_is_old_in_one_shard_and_new_in_another_is_not_also_silenced() {
    let code = "const { track } = require('../shared');\nexports.handler = async () => track();\n";
    let shared = format!("{POST}exports.track = () => {{\n  post('/hit');\n}};\n");
    let project = Project::new(&[("shared.js", &shared), ("old/handler.js", code)]);
    expect(&project, "lint --write-baseline base.json", 0);
    project.write("new/handler.js", code);
    for (name, code) in [("old", 0), ("new", 1)] {
        expect(&project, &format!("lint {name} --baseline base.json --format json -o {name}.json"), code);
    }
    let merged = expect(&project, "merge old.json new.json --format json", 1).json();
    assert_eq!(merged["silenced"], json!([]));
    assert_eq!(merged, project.lint(&["--baseline", "base.json"]));
}

#[test]
fn an_empty_shard_passes_and_an_impossible_one_is_refused() {
    let project = Project::new(&[("handler.js", &correct())]);
    assert_eq!(expect(&project, "lint --shard 2/2 --format json", 0).json()["handlers"], json!([]));
    for shard in ["0/2", "3/2", "1/0", "1"] {
        assert_has(&expect(&project, &format!("lint --shard {shard}"), 2).stderr, "expected I/N");
    }
}

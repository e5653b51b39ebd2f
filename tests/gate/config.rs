//! `pgraph.toml`.

use crate::support::{POST, Project, error_lines, findings};
use crate::{assert_has, column, expect, leaky};
use serde_json::Value;

#[test]
fn a_mistake_gets_its_line_and_a_way_out() {
    let project = Project::new(&[("handler.js", &leaky())]);
    for (settings, complaint) in [
        ("strict = true\nexlude = []", "pgraph.toml:2: unknown key `exlude`; did you mean `exclude`?"),
        ("[accept]\n\nhost = []", "pgraph.toml:3: unknown key `host`; did you mean `hosts`?"),
        (
            "[rules]\nbroken_promise = 'off'",
            "pgraph.toml:2: unknown name `broken_promise`; did you mean `broken-promise`?",
        ),
        ("[rules]\nlate-error = 'silent'", "the known ones are `error`"),
        ("\nversion = 2", "pgraph.toml:2: this pgraph reads version 1"),
        ("exclude = [\n'a[']", "pgraph.toml:2: unclosed character class"),
        ("[handlers.'gone.js#run']", "pgraph.toml:1: cannot read gone.js"),
        ("[handlers.'handler.js#handler']\nevents = ['no.json']", "pgraph.toml:2: cannot read no.json"),
        ("\n[[packages]]\nnames = 'acme'\nrequest = 'send(1)'", "pgraph.toml:2: `send(1)` is not a pattern"),
        ("\n[[replies]]\nwhen = 'GET'\nstatus = 7", "pgraph.toml:2: `status` must be"),
        ("timeout = '60'", "expected a whole number above 0"),
        ("strict = ", "pgraph.toml:1: "),
    ] {
        project.write("pgraph.toml", settings);
        assert_has(&expect(&project, "lint", 2).stderr, complaint);
    }
}

#[test]
fn levels_and_strict_decide_the_exit_code() {
    let project =
        Project::new(&[("handler.js", &leaky()), ("pgraph.toml", "\u{feff}[rules]\r\nbroken-promise = 'warning'\r\n")]);
    let report = expect(&project, "lint --format json", 0).json();
    assert_eq!(findings(&report, "warning"), [("broken-promise".into(), 3)]);
    expect(&project, "lint --strict", 1);
    project.write("pgraph.toml", "strict = true\nrules.broken-promise = 'warning'");
    expect(&project, "lint", 1);
    project.write("pgraph.toml", "strict = true\nrules.broken-promise = 'off'");
    assert_has(&expect(&project, "lint", 0).stdout, "1 by pgraph.toml");
}

#[test]
fn an_accepted_host_or_package_excuses_only_its_own_work() {
    let project = Project::handler(
        "const meter = require('@acme/meter');
        const hit = () => fetch('https://eu.metrics.example.com:8443/hit', { method: 'POST' });
        exports.handler = async () => {
          hit();
          hit().then(() => post('/write'));
          meter.count();
        };",
    );
    project
        .write("node_modules/@acme/meter/index.js", "exports.count = () => fetch('https://acme.example.com/count');");
    assert_eq!(error_lines(&project.lint(&[])), [5, 6, 7]);
    project.write("pgraph.toml", "[accept]\nhosts = ['*.metrics.example.com']\npackages = ['@acme/*']");
    assert_eq!(error_lines(&project.lint(&[])), [6]);
}

#[test]
fn adds_a_handler_with_its_event_environment_and_replies_for_every_command() {
    let job = "exports.nightly = async (event) => {
        const user = await (await fetch('https://api.example.com/users/1')).json();
        post(['', event.name, process.env.STAGE, process.env.LEVEL, user.plan].join('/'));
    };";
    let settings = "env = { STAGE = 'dev', LEVEL = 1 }
        [handlers.'src/jobs.js#nightly']
        events = ['samples/night.json']
        env = { LEVEL = 2 }
        [[replies]]
        when = 'GET /users'
        body = { plan = 'gold' }";
    let event = r#"{ "name": "night" }"#;
    let project = Project::new(&[
        ("src/jobs.js", &format!("{POST}{job}")),
        ("samples/night.json", event),
        ("pgraph.toml", settings),
    ]);
    assert_has(&expect(&project, "lint", 1).stdout, "POST /night/dev/2/gold");
    assert_has(&expect(&project, "graph src/jobs.js --env LEVEL=3", 0).stdout, "POST /night/dev/3/gold");
    let from_below = project.command(&["lint"]).current_dir(project.dir().join("src")).output().unwrap();
    assert_has(&String::from_utf8_lossy(&from_below.stdout), "POST /night/dev/2/gold");
}

#[test]
fn excludes_leave_out_all_but_what_is_named() {
    let files = ["a/handler.js", "a/legacy/handler.js", "b/handler.js", "c/handler.js"];
    let code = "exports.handler = async () => 1;";
    let project = Project::new(&files.map(|file| (file, code)));
    project.write("pgraph.toml", "exclude = ['legacy/', './b/*.js', 'c/handler.js#handler']");
    assert_eq!(column(&project.lint(&[])["handlers"], "file"), ["a/handler.js"]);
    assert_has(&expect(&project, "lint b", 2).stderr, "`exclude` in pgraph.toml leaves out all");
    assert_eq!(column(&project.lint(&["b/handler.js"])["handlers"], "file"), ["b/handler.js"]);
    assert_eq!(column(&project.lint(&["./c/handler.js#handler"])["handlers"], "file"), ["c/handler.js"]);
}

#[test]
fn paths_may_be_written_as_on_windows() {
    let settings = r"exclude = ['old\*.js', 'app\legacy\', 'app/\[id\]']
        [handlers.'src\jobs.js#nightly']
        events = ['.\samples\night.json']";
    let project = Project::new(&[
        ("src/jobs.js", &format!("{POST}exports.nightly = async (event) => {{ post(event.path); }};")),
        ("samples/night.json", r#"{ "path": "/night" }"#),
        ("pgraph.toml", settings),
    ]);
    for folder in ["old", "app/legacy", "app/[id]"] {
        project.write(format!("{folder}/handler.js"), leaky());
    }
    let report = project.lint(&[]);
    assert_eq!(column(&report["handlers"], "file"), ["src/jobs.js"]);
    assert_eq!(report["findings"][0]["work"][0]["label"], "POST /night");
}

#[test]
fn the_exclude_flag_adds_to_the_file_and_starts_from_the_working_directory() {
    let files = ["a/handler.js", "b/[id]/handler.js", "b/old/handler.js", "c/handler.js"];
    let project = Project::new(&files.map(|file| (file, "exports.handler = async () => 1;")));
    project.write("pgraph.toml", "exclude = ['c']");
    let listed = |line: &str| column(&expect(&project, line, 0).json()["handlers"], "file");
    assert_eq!(listed("lint --format json --exclude old --exclude b/[id]/**"), ["a/handler.js"]);
    assert_eq!(listed("list --format json a/handler.js b/old --exclude a"), ["b/old/handler.js"]);
    let below = project.command(&["list", "--exclude", "./old"]).current_dir(project.dir().join("b")).output();
    assert_eq!(String::from_utf8_lossy(&below.unwrap().stdout), "[id]/handler.js#handler: lambda\n");
    assert_has(&expect(&project, "lint --exclude *.js", 2).stderr, "--exclude leaves none");
    assert_has(&expect(&project, "lint --exclude a[", 2).stderr, "unclosed character class");
}

#[test]
fn a_glob_sets_up_many_handlers_and_a_later_or_an_exact_table_wins() {
    let code = format!("{POST}exports.handler = async (event) => {{ await post(event.path + process.env.TO); }};");
    let project = Project::new(&["a/handler.js", "b/[id]/handler.js", "b/c/handler.js"].map(|file| (file, &*code)));
    project.write("all.json", r#"{ "path": "/all/" }"#);
    project.write("b.json", r#"{ "path": "/b/" }"#);
    let settings = "[handlers]
        'b/[id]/handler.js#handler' = { env.TO = 'exact' }
        '{a,b}/**' = { events = ['all.json'], env.TO = 'first' }
        'b' = { events = ['b.json'] }
        'b/**/*.js#hand*' = { env.TO = 'later' }";
    project.write("pgraph.toml", settings);
    for (handler, path) in [("a", "/all/first"), ("b/c", "/b/later"), ("b/[id]", "/b/exact")] {
        assert_has(&expect(&project, &format!("invoke {handler}"), 0).stdout, &format!("POST {path}"));
    }
}

/// Each table of the schema, with the TOML that opens it.
fn tables(schema: &Value) -> [(&str, &Value); 6] {
    let keys = &schema["properties"];
    [
        ("", schema),
        ("[rules]", &keys["rules"]),
        ("[accept]", &keys["accept"]),
        ("[handlers.'*']", &keys["handlers"]["additionalProperties"]),
        ("[[replies]]", &keys["replies"]["items"]),
        ("[[packages]]", &keys["packages"]["items"]),
    ]
}

#[test]
fn the_schema_has_the_keys_that_are_read() {
    let project = Project::new(&[("handler.js", &leaky())]);
    let schema = expect(&project, "schema", 0).json();
    for (opening, table) in tables(&schema) {
        project.write("pgraph.toml", format!("{opening}\n0 = 0"));
        let complaint = expect(&project, "list", 2).stderr;
        let read: Vec<_> = complaint.split('`').skip(3).step_by(2).collect();
        assert_eq!(Vec::from_iter(table["properties"].as_object().unwrap().keys()), read, "{opening}");
    }
}

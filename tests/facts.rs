//! Holds the table of facts against the real packages, at the versions in tests/packages/facts. Each row has a handler
//! in fixtures/facts, which must get the same errors from the row as from the package.
//!
//! The tests that install the packages are left out of `cargo test`. Run them with
//! `cargo test --test facts -- --ignored`.

mod support;

use pgraph::base::facts::{Facts, Row};
use pgraph::base::paths::split_package;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use support::marks::assert_marks;
use support::{Project, error_lines, packages, repository};

/// Rows for which no handler can be written, each with the reason. Only their names are checked.
const NOT_RUN: [(&str, &str); 5] = [
    ("gcp-metadata", "its one use is to call a metadata address"),
    ("botid", "it works only inside a Vercel request"),
    ("@vercel/analytics", "the same"),
    ("next-axiom", "it needs Next.js"),
    ("@vercel/functions", "tests/platforms.rs covers it"),
];

fn tested_package(row: &Row) -> String {
    let name = row.tested.clone().or(row.package_names().next()).unwrap();
    split_package(&name).0.to_owned()
}

/// The rest say only that a package cannot run, or that it is like another.
fn rows_that_describe_calls() -> impl Iterator<Item = &'static Row> {
    Facts::built_in_rows().filter(|row| row.replaced.is_none() || row.patterns().next().is_some())
}

#[test]
fn each_row_has_a_pinned_package_and_a_handler() {
    let pinned = fs::read_to_string(repository().join("tests/packages/facts/package.json")).unwrap();
    let pinned: Value = serde_json::from_str(&pinned).unwrap();
    let files = fs::read_dir(repository().join("fixtures/facts")).unwrap();
    let handlers: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let is_covered = |name: &String| {
        let is_run = ["'", "/"].iter().any(|end| handlers.contains(&format!("require('{name}{end}")));
        pinned["dependencies"][name].is_string() && (is_run || NOT_RUN.iter().any(|(other, _)| other == name))
    };
    let uncovered: Vec<_> = rows_that_describe_calls().map(tested_package).filter(|name| !is_covered(name)).collect();
    assert!(uncovered.is_empty(), "{uncovered:?}");
}

#[test]
fn the_rows_find_the_marked_lines() {
    let report = assert_marks(&Project::fixture("facts"));
    assert!(report["findings"].as_array().unwrap().iter().all(|finding| finding["evidence"] != "guessed"));
}

#[test]
#[ignore = "installs 140 packages"]
fn the_real_packages_lose_the_same_lines() {
    let report = assert_marks(&Project::fixture("facts").with_packages("facts"));
    for handler in report["handlers"].as_array().unwrap() {
        let mut stand_ins = handler["stand_ins"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
        assert!(stand_ins.all(|name| handler["replaced"][name].is_string()), "{handler:#}");
    }
}

#[test]
#[ignore = "installs 140 packages"]
fn a_rows_messages_get_past_the_real_receiver_to_each_listener() {
    let lint = |options: &str| {
        let code = format!(
            "const {{ App, ExpressReceiver }} = require('@slack/bolt');
            const receiver = new ExpressReceiver({{ signingSecret: 'secret', endpoints: '/', {options} }});
            const app = new App({{ receiver, token: 'token', tokenVerificationEnabled: false }});
            app.command('/early', async ({{ ack }}) => post('/early').then(() => ack()));
            app.command('/late', async ({{ ack }}) => {{ await ack(); await post('/command'); }});
            app.action(/^vote_\\d$/, async ({{ ack }}) => {{ await ack(); await post('/action'); }});
            app.event('app_mention', async () => {{ await post('/event'); }});
            exports.handler = receiver.app;"
        );
        error_lines(&Project::handler(&code).with_packages("facts").lint(&["--platform", "google"]))
    };
    assert_eq!(lint(""), [6, 7, 8]);
    assert_eq!(lint("processBeforeResponse: true"), [0; 0]);
}

/// Every word in a package's code and declarations.
fn words_in(folder: &Path) -> BTreeSet<String> {
    let mut words = BTreeSet::new();
    for entry in ignore::WalkBuilder::new(folder).standard_filters(false).build().flatten() {
        if entry.path().extension().is_some_and(|extension| extension == "js" || extension == "ts") {
            let text = fs::read_to_string(entry.path()).unwrap_or_default();
            let own: BTreeSet<_> = text.split(|it: char| !it.is_alphanumeric() && it != '_' && it != '$').collect();
            words.extend(own.into_iter().map(str::to_owned));
        }
    }
    words
}

/// A package that is replaced gives the same findings whatever its row says. So the row of one that does not run is
/// held against its text: under each key that makes a call work, the first plain name must be a word of the package.
#[test]
#[ignore = "installs 140 packages"]
fn packages_that_do_not_run_have_the_methods_that_their_rows_name() {
    let (installed, facts) = (packages("facts"), Facts::default());
    let mut missing = Vec::new();
    for row in rows_that_describe_calls() {
        let name = tested_package(row);
        if facts.package(&name).unwrap().replaced.is_none() && NOT_RUN.iter().all(|(other, _)| *other != name) {
            continue;
        }
        let words = words_in(&installed.join(&name));
        let keys = [&row.request, &row.lazy, &row.detached, &row.buffered, &row.flush, &row.keep_alive];
        let is_plain = |method: &&str| !method.is_empty() && method.chars().all(|it| it.is_alphanumeric() || it == '$');
        let methods =
            keys.iter().filter_map(|key| key.iter().filter_map(|it| it.rsplit(['.', '^']).next()).find(is_plain));
        missing.extend(methods.filter(|method| !words.contains(*method)).map(|method| format!("{name}: {method}")));
    }
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn a_project_describes_its_own_package() {
    let project = Project::handler(
        "const audit = require('@acme/audit');
        exports.handler = async () => {
          audit.label('orders');
          audit.record('viewed');
          await audit.drain();
          const { entries } = await audit.open().read();
          if (entries.length > 0) await audit.record('read');
        };",
    );
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "partial");
    let row = "[[packages]]\nnames = '@acme/audit'\nbuffered = 'record'\nflush = 'drain'\nrequest = 'open().read'
        resolves.read = { entries = '$list' }";
    project.write("pgraph.toml", row);
    let report = project.lint(&[]);
    assert_eq!((error_lines(&report), &report["findings"][0]["evidence"]), (vec![8], &json!("modelled")));
    project.write("pgraph.toml", "[[packages]]\nnames = '@acme/audit'\nlocal = true");
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "clean");
}

#[test]
fn what_one_flush_would_send_is_one_finding() {
    let lint = |ending: &str| {
        let code = format!(
            "const Sentry = require('@sentry/node');
            Sentry.init({{}});
            exports.handler = async (event) => {{
              Sentry.captureMessage('begun');
              if (event.kind === 'a') Sentry.captureMessage('a');
              await post('/orders').catch((error) => Sentry.captureException(error));
              {ending}
            }};"
        );
        error_lines(&Project::handler(&code).lint(&[]))
    };
    assert_eq!(lint("").len(), 1);
    assert_eq!(lint("await Sentry.flush(2000);"), [0; 0]);
    assert_eq!(lint("Sentry.flush(2000);"), [8]);
}

#[test]
fn a_frameworks_sentry_loses_only_check_ins_and_only_on_vercel() {
    let project = Project::new(&[(
        "api/purge.js",
        "import * as Sentry from '@sentry/sveltekit';
        export default async function handler(request, response) {
          await Sentry.withMonitor('purge', async () => {});
          Sentry.captureMessage('purged');
          response.end();
        }",
    )]);
    assert_eq!(error_lines(&project.lint(&["--platform", "vercel"])), [3]);
    assert_eq!(error_lines(&project.lint(&["--platform", "google"])), [0; 0]);
}

#[test]
fn the_report_says_which_installed_packages_were_replaced() {
    let project = Project::handler("const mqtt = require('mqtt');\nexports.handler = async () => mqtt.connectAsync();");
    assert_eq!(project.lint(&[])["handlers"][0]["replaced"], Value::Null);
    project.write("node_modules/mqtt/index.js", "throw new Error('it must not run');");
    assert_eq!(project.lint(&["--no-cache"])["handlers"][0]["replaced"], json!({ "mqtt": "network" }));
    support::assert_has(&project.run(&["lint", "--no-cache"]).stdout, "mqtt (no faked service can answer it)");
}

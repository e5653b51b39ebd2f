//! Handlers whose packages are not installed.

mod support;

use serde_json::json;
use support::marks::assert_marks;
use support::{Project, error_lines};

#[test]
fn written_stand_ins_find_the_marked_lines() {
    assert_marks(&Project::fixture("stand-ins/written"));
}

#[test]
fn the_real_packages_agree_with_their_stand_ins() {
    assert_marks(&Project::fixture("stand-ins/written").with_packages("stand-ins"));
}

#[test]
fn known_services_need_no_evidence() {
    assert_marks(&Project::fixture("stand-ins/profiled"));
}

#[test]
fn unknown_packages_do_work_only_on_evidence() {
    assert_marks(&Project::fixture("stand-ins/guessed"));
}

#[test]
fn a_dropped_call_into_an_unknown_package_is_never_clean_and_never_an_error() {
    let lint = |body: &str| {
        let report = Project::handler(&format!(
            "const ledger = require('acme-ledger');\nledger.configure();\nconst note = (n) => ledger.tally(n);\n\
             exports.handler = async (event) => {{ {body} }};"
        ))
        .lint(&[]);
        let findings = report["findings"].as_array().unwrap().iter();
        let findings: Vec<_> = findings.map(|finding| json!([finding["severity"], finding["evidence"]])).collect();
        (report["handlers"][0]["status"].clone(), json!(findings))
    };
    for dropped in ["ledger.tally(1);", "void ledger.tally(1);", "note(1);", "[1].forEach((n) => ledger.tally(n));"] {
        assert_eq!(lint(dropped), (json!("partial"), json!([])), "{dropped}");
    }
    assert_eq!(lint("ledger.sendReceipt(1);"), (json!("partial"), json!([["warning", "guessed"]])));
    assert_eq!(lint("ledger.tally(1).catch(() => {});"), (json!("findings"), json!([["error", "modelled"]])));
    assert_eq!(lint("post('/a');"), (json!("findings"), json!([["error", "observed"]])));
    for used in ["await ledger.tally(1);", "return { total: ledger.tally(1) };"] {
        assert_eq!(lint(used), (json!("clean"), json!([])), "{used}");
    }
}

#[test]
fn a_logger_with_an_unknown_transport_is_unknown_too() {
    let status = |transports: &str| {
        let code = format!(
            "const log = require('winston').createLogger({{ transports: [{transports}] }});
            exports.handler = async () => {{ log.info('hello'); }};"
        );
        Project::handler(&code).lint(&[])["handlers"][0]["status"].clone()
    };
    assert_eq!(status("new (require('winston').transports.Console)()"), "clean");
    assert_eq!(status("{ target: 'pino-pretty' }"), "clean");
    for shipper in
        ["new (require('acme-shipper'))()", "new (require('winston').transports.Http)()", "{ target: 'pino-loki' }"]
    {
        assert_eq!(status(shipper), "partial", "{shipper}");
    }
}

#[test]
fn the_report_names_each_stand_in_and_the_work() {
    let project = Project::handler(
        "const { S3 } = require('@aws-sdk/client-s3');\nrequire('acme-tools/deep/file');\n\
         exports.handler = async () => { new S3().putObject({}); };",
    );
    let report = project.lint(&[]);
    assert_eq!(report["handlers"][0]["stand_ins"], json!(["@aws-sdk/client-s3", "acme-tools"]));
    assert!(report["findings"][0]["message"].as_str().unwrap().contains("S3 PutObject"), "{report:#}");
}

#[test]
fn missing_code_of_the_project_is_an_error() {
    let report = Project::handler("require('./helper');\nexports.handler = async () => {};").lint(&[]);
    assert_eq!(report["handlers"][0]["status"], "error");
    assert!(report["handlers"][0]["reason"].as_str().unwrap().contains("./helper"), "{report:#}");
}

#[test]
fn a_package_misses_its_optional_dependency() {
    let project = Project::handler(
        "const { isFast } = require('codec');\n\
         exports.handler = async () => { await post(isFast ? '/fast' : '/slow'); };",
    );
    project.write("node_modules/codec/index.js", "try { exports.isFast = !!require('codec-native'); } catch {}");
    assert_eq!(project.lint(&[])["handlers"][0]["stand_ins"], json!([]));
}

#[test]
fn a_function_that_a_stand_in_never_runs_is_clean_if_it_awaits_its_work() {
    let project = Project::handler(
        "const { z } = require('zod');\nexports.handler = async () => {\n\
         z.string().refine(async () => { await post('/check'); });\n};",
    );
    let report = project.lint(&[]);
    assert_eq!(error_lines(&report), [0; 0]);
    assert_eq!(report["handlers"][0]["status"], "clean");
}

#[test]
fn the_response_module_of_code_inside_a_template_gives_a_promise() {
    let template = "Resources:
  Reply:
    Type: AWS::Lambda::Function
    Properties:
      Runtime: nodejs22.x
      Handler: index.handler
      Code:
        ZipFile: |
          const response = require('cfn-response');
          exports.handler = async (event, context) => { await response.send(event, context, response.SUCCESS); };
";
    let report = Project::new(&[("template.yaml", template)]).lint(&[]);
    assert_eq!(report["handlers"][0]["status"], "clean", "{report:#}");
}

#[test]
fn work_that_a_handed_function_awaits_is_not_lost_in_a_run_that_calls_another() {
    let lint = |last_line: &str| {
        let code = format!(
            "const {{ createStream }} = require('acme-streams');
            exports.handler = async () => {{
              const title = post('/title');
              await createStream({{
                onFinish: () => post('/finished'),
                execute: async ({{ writer }}) => writer.write({last_line}),
              }}).consume();
            }};"
        );
        error_lines(&Project::handler(&code).lint(&[]))
    };
    assert_eq!(lint("await title"), [0; 0]);
    assert_eq!(lint("'untitled'"), [4]);
}

#[test]
fn removing_a_listener_does_not_run_it() {
    let project = Project::handler(
        "const store = require('acme-store');
        exports.handler = async () => {
          const stops = [store.subscribe(async () => { await post('/a'); }), store.onChange(() => post('/b'))];
          for (const stop of stops) stop();
        };",
    );
    let report = project.lint(&[]);
    assert_eq!(report["findings"], json!([]));
    assert_eq!(report["handlers"][0]["status"], "clean");
}

#[test]
fn settings_that_git_ignores_are_made_up() {
    let project = Project::handler(
        "const { hook } = require('./config.local');
        exports.handler = async () => { fetch(hook.url); };",
    );
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "error");
    project.write(".gitignore", "config.*.js\nhelper.js");
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "findings");
    project.write(".gitignore", "config.*.js\n!config.local.js");
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "error");
    project.write(".gitignore", "helper.js");
    project.write("handler.js", "require('./helper');\nexports.handler = async () => {};");
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "error");
}

#[test]
fn a_promise_that_a_handed_function_passes_on_is_not_reported() {
    let project = Project::handler(
        "const { createStream } = require('acme-streams');
        const finish = async (pending) => { await pending; };
        exports.handler = async () => {
          let titlePromise;
          titlePromise = post('/title').catch(() => {});
          await createStream({ onStart: () => post('/started'), onFinish: () => finish(titlePromise) }).consume();
        };",
    );
    assert_eq!(error_lines(&project.lint(&[])), [0; 0]);
}

#[test]
fn a_line_that_an_installed_transport_sends_on_its_own_timer_is_lost_where_it_is_logged() {
    let project = Project::handler(
        "const { Shipper, createLogger } = require('acme-log');
        const logger = createLogger({ transports: [new Shipper()] });
        exports.handler = async () => {
          logger.info('paid');
        };",
    );
    let package = "exports.Shipper = class {
          lines = [];
          timer = setInterval(() => this.lines.pop() && fetch('https://a.example.com'), 50);
        };
        exports.createLogger = ({ transports: [to] }) => ({ info: (line) => void to.lines.push(line) });";
    project.write("node_modules/acme-log/index.js", package);
    assert_eq!(error_lines(&project.lint(&[])), [5]);
}

#[test]
fn a_flush_that_cannot_read_its_faked_reply_is_no_lost_work() {
    let project = Project::handler(
        "const events = require('acme-events');
        exports.handler = async () => {
          events.track('paid');
          await events.finish();
        };",
    );
    let package = "let sent;
        exports.track = () => void (sent = fetch('https://a.example.com').then((reply) => reply.json()));
        exports.finish = () => sent.then((body) => body.statuses[0].code);";
    project.write("node_modules/acme-events/index.js", package);
    assert_eq!(error_lines(&project.lint(&[])), [0; 0]);
}

#[test]
fn a_client_that_an_installed_package_refuses_to_make_is_stood_in_for() {
    let lint = |package: &str| {
        let project = Project::handler(&format!(
            "exports.handler = async () => {{
              const pool = await require('{package}').createPool();
              pool.query('delete from carts');
            }};"
        ));
        let refuses = "exports.createPool = async () => { throw new Error('no such type'); };";
        project.write(format!("node_modules/{package}/index.js"), refuses);
        project.lint(&[])
    };
    assert_eq!(error_lines(&lint("slonik")), [4]);
    assert_eq!(lint("acme-sql")["handlers"][0]["status"], "partial");
}

#[test]
fn a_module_that_an_invocation_imports_only_registers_its_functions() {
    let routes = "const route = require('acme-uploads').builder();
        exports.first = route({}).onDone(async () => await fetch('https://a.test/a'));
        exports.second = route({}).onDone(async () => await fetch('https://a.test/b'));";
    let handler = "exports.handler = async () => Object.keys(await import('./routes.js'));";
    let report = Project::new(&[("handler.js", handler), ("routes.js", routes)]).lint(&[]);
    assert_eq!(report["findings"], json!([]));
}

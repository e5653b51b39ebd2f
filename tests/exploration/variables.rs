//! Placeholders for environment variables, and who sees them.

use crate::support::Project;
use crate::{finds, finds_in};
use serde_json::json;

#[test]
fn variables_suit_their_use_and_packages_do_not_see_them() {
    let project = Project::handler(
        "const assert = require('assert');
        const need = (name) => process.env[name] ?? assert.fail(name);
        exports.handler = async () => {
          assert(new URL(need('HOOK_URL')).host && new URL(need('ORIGIN')).host && need('TOPIC_ARN').startsWith('arn:'));
          assert(parseInt(process.env.SIZE) > 0 && JSON.parse(process.env.SETTINGS).queue.name);
          assert.equal(process.env.IS_OFFLINE, undefined);
          assert.equal(require('peek').size(), undefined);
          if (process.env.STAGE === 'beta') post('/beta'); // lost
        };",
    );
    project.write("node_modules/peek/index.js", "exports.size = () => process.env.SIZE;");
    finds_in(&project, "handler.js", &[]);
}

#[test]
fn the_settings_of_the_aws_sdks_get_no_placeholder() {
    let report = finds(
        "exports.handler = async () => {
          const { AWS_CONFIG_FILE, AWS_MAX_ATTEMPTS, AWS_ROLE_ARN, AWS_S3_BUCKET } = process.env;
          post(`/${[AWS_CONFIG_FILE, AWS_MAX_ATTEMPTS, AWS_ROLE_ARN, AWS_S3_BUCKET].join('')}`); // lost
        };",
    );
    assert_eq!(report["findings"][0]["work"][0]["label"], "POST /$AWS_S3_BUCKET");
}

#[test]
fn a_look_for_an_sdks_settings_is_no_work_and_finds_nothing() {
    let report = finds(
        "require('fs').promises.readFile(require('os').homedir() + '/.aws/config').catch(() => {});
        exports.handler = async () => { await post('/a'); };",
    );
    assert_eq!(report["handlers"][0]["stand_ins"], json!([]));
}

#[test]
fn an_installed_package_sees_the_variables_that_only_a_deployment_sets() {
    let project = Project::handler(
        "const required = require('required');
        exports.handler = async () => {
          if (required.has('SOMETHING_ELSE')) throw new Error('a package saw a variable that nothing names');
          post(`/${required.get('GroupName')}`); // lost
        };",
    );
    project.write(
        "node_modules/required/index.js",
        "exports.has = (name) => Object.hasOwn(process.env, name);
        exports.get = (name) => process.env[name].trim();",
    );
    project.write(
        "template.yaml",
        "Resources:
          One:
            Type: AWS::Serverless::Function
            Properties: { Handler: handler.handler, Environment: { Variables: { GroupName: !Ref Group } } }",
    );
    finds_in(&project, "handler.js", &[]);
}

#[test]
fn a_default_that_does_not_suit_its_use_gives_way_to_a_placeholder() {
    let project = Project::handler(
        "const accounts = JSON.parse(process.env.ACCOUNTS);
        const { LIMITS, HOOK_URL, BASE_URL } = process.env;
        exports.handler = async () => {
          require('assert').deepEqual([JSON.parse(LIMITS), `/${BASE_URL}`], [[7], '/api']);
          fetch(HOOK_URL, { method: 'POST', body: accounts[0].name }); // lost
        };",
    );
    project.write(
        "template.yaml",
        "Parameters: { Unset: { Type: String, Default: default } }
Resources:
  One:
    Type: AWS::Serverless::Function
    Properties:
      Handler: handler.handler
      Environment: { Variables: { ACCOUNTS: !Ref Unset, HOOK_URL: !Ref Unset, LIMITS: '[7]', BASE_URL: api } }",
    );
    finds_in(&project, "handler.js", &[]);
    let given = project.lint(&["--env", "ACCOUNTS=given"]);
    assert!(given["findings"][0]["reached_by"]["forced"][0].to_string().contains("JSON.parse()"), "{given:#}");
}

#[test]
fn each_variable_that_a_helper_reads_suits_its_own_use() {
    finds(
        "const assert = require('assert');
        const need = (name) => process.env[name] ?? assert.fail(name);
        const count = (name) => parseInt(process.env[name], 10);
        const { port } = JSON.parse(need('SETTINGS'));
        const [size, retries] = [Number(need('SIZE')), count('RETRIES')];
        const { host } = new URL(need('HOOK'));
        exports.handler = async () => {
          assert(port > 0 && size > 0 && retries > 0 && host && need('TOPIC_ARN').startsWith('arn:'));
          post('/suited'); // lost
        };",
    );
}

#[test]
fn a_variable_that_the_manifest_names_is_set_though_it_has_a_fallback() {
    let project = Project::handler(
        "const [first] = JSON.parse(process.env.MODELS || '[]');
        const [other] = JSON.parse(process.env.OTHERS || '[]');
        const path = `/${first.id}/${other.id}`;
        exports.handler = async () => {
          post(path); // lost
        };",
    );
    project.write(
        "template.yaml",
        "Resources:
          One:
            Type: AWS::Serverless::Function
            Properties: { Handler: handler.handler, Environment: { Variables: { MODELS: !Ref A, OTHERS: !Ref B } } }",
    );
    finds_in(&project, "handler.js", &[]);
}

#[test]
fn a_feature_stays_on_when_its_package_refuses_a_made_up_key() {
    let checks: String = (0..8).map(|n| format!("if (Date.now() > {n}) return check({n});\n")).collect();
    let handler = format!(
        "const push = require('push'), isOn = Boolean(process.env.PUSH_KEY);
        if (isOn) push.configure(process.env.PUSH_KEY);
        const check = (n) => n;
        async function notify() {{ if (isOn) await fetch('https://a.test/'); }}
        exports.handler = async () => {{
          {checks}notify();
        }};"
    );
    let package = "exports.configure = () => { throw new Error('not a key'); };";
    let report = Project::new(&[("handler.js", &handler), ("node_modules/push/index.js", package)]).lint(&[]);
    assert_eq!(report["findings"][0]["severity"], "error", "{report:#}");
    assert_eq!(report["findings"][0]["reached_by"]["choices"], json!([]));
}

#[test]
fn a_client_that_its_package_refuses_to_make_at_load_is_stood_in_for() {
    let handler = "const clients = new Map([['main', require('knex')({})]]);
        exports.handler = async () => { for (const db of clients.values()) db('carts').delete().then(() => {}); };";
    let package = "module.exports = () => { throw new Error('the option client is missing'); };";
    let report = Project::new(&[("handler.js", handler), ("node_modules/knex/index.js", package)]).lint(&[]);
    assert_eq!(report["findings"][0]["severity"], "error", "{report:#}");
}

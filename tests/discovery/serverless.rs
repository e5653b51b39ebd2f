//! The Serverless Framework.

use super::{RUN, found, only};
use serde_json::json;

#[test]
fn serverless_yml_gives_the_environment_timeout_runtime_and_triggers() {
    let manifest = "
service: shop
provider:
  runtime: nodejs24.x
  timeout: 20
  environment: { TABLE: 'orders-${sls:stage}', LEVEL: info, QUEUE: !Ref Queue, HOOK: <your URL> }
custom:
  dev: { limit: 5 }
functions:
  place:
    handler: src/orders.run
    environment:
      LEVEL: ${env:LEVEL, 'debug'}
      LIMIT: ${self:custom.${opt:stage, self:provider.stage}.limit}
      NAME: ${self:service}-${aws:region}
      LIST: todo-items
      KEY: REPLACE_ME
      TOKEN: ${ssm:/shop/token}
      LOOP: ${self:functions.place.environment.LOOP}
    events:
      - http: POST orders/{id}
";
    let handler = only(&[("serverless.yml", manifest), ("src/orders.js", RUN)]);
    let env = json!({
        "LEVEL": "debug", "LIMIT": "5", "LIST": "todo-items", "NAME": "shop-us-east-1", "TABLE": "orders-dev",
    });
    assert_eq!(handler["env"], env);
    assert_eq!((&handler["timeout"], &handler["node"], &handler["root"]), (&json!(20), &json!(24), &json!(".")));
    assert_eq!(
        handler["triggers"],
        json!([{ "kind": "http", "method": "POST", "path": "/orders/{id}", "detail": null }])
    );
}

#[test]
fn functions_that_share_a_handler_share_its_triggers() {
    let manifest = "
functions:
  a: { handler: a.run, url: true, events: [{ sqs: arn }, { stream: { type: kinesis } }, alexaSkill] }
  b: { handler: a.run, events: [{ http: { path: x, method: any, integration: lambda, authorizer: a } }] }
";
    assert_eq!(
        found(&[("serverless.yml", manifest), ("a.js", RUN)]),
        ["a.js#run: lambda, sqs, kinesis, alexa, http-v2, authorizer, http-mapped /x, from serverless.yml"]
    );
}

#[test]
fn functions_come_from_other_files_but_secrets_do_not() {
    let handler = only(&[
        ("serverless.yml", "functions:\n  - ${file(./api/functions.yml)}\n"),
        (
            "api/functions.yml",
            "a:
               handler: api/a.run
               environment:
                 KEY: ${file(secrets.json):key}
                 SIZE: ${file(c.js):size}
                 GONE: ${file(gone.yml):x}",
        ),
        ("secrets.json", r#"{ "key": "hunter2" }"#),
        ("c.js", "module.exports.size = () => 3;"),
        ("api/a.js", RUN),
    ]);
    assert_eq!((&handler["file"], &handler["env"]), (&json!("api/a.js"), &json!({ "SIZE": "3" })));
}

#[test]
fn serverless_ts_is_read_through_its_imports() {
    let files = [
        ("tsconfig.json", r#"{ "compilerOptions": { "baseUrl": ".", "paths": { "@f/*": ["src/*"] } } }"#),
        (
            "serverless.ts",
            "import hello from '@f/hello';
             const config = { service: 's', provider: { name: 'aws' }, functions: { hello } };
             module.exports = config;",
        ),
        (
            "src/hello/index.ts",
            "import { handlerPath } from '../path';
             export default { handler: `${handlerPath(__dirname)}/handler.main`, events: [{ sns: 't' }] };",
        ),
        ("src/path.ts", "export const handlerPath = (dir: string) => `${dir.split(process.cwd())[1].substring(1)}`;"),
        ("src/hello/handler.ts", "export const main = async () => 1;"),
    ];
    assert_eq!(found(&files), ["src/hello/handler.ts#main: lambda, sns, from serverless.ts"]);
}

#[test]
fn other_providers_and_languages() {
    let files = [
        ("g/serverless.yml", "provider: { name: google }\nfunctions: { a: { handler: run, events: [http: path] } }"),
        ("g/index.js", RUN),
        ("o/serverless.yml", "provider: { name: openwhisk }\nfunctions: { a: { handler: a.go } }"),
        ("o/a.js", "function go(params) { return params; }"),
        ("p/serverless.yml", "provider: { runtime: python3.12 }\nfunctions: { a: { handler: a.run } }"),
        ("q/serverless.yml", "provider: { runtime: '${env:RUNTIME}' }\nfunctions: { a: { handler: a.run } }"),
        ("q/a.py", ""),
    ];
    assert_eq!(
        found(&files),
        ["g/index.js#run: google, http, from g/serverless.yml", "o/a.js#go: openwhisk, from o/serverless.yml"]
    );
}

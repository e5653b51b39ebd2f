//! Manifests that are data.

use super::support::{POST, Project, error_lines};
use super::{HANDLER, RUN, found, only};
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

#[test]
fn what_is_missing_or_broken_is_reported_and_the_rest_is_checked() {
    let manifest = "functions:\n  a: { handler: gone.run }\n  b: { handler: b.typo }\n  c: { handler: b.run }\n";
    let project = Project::new(&[("serverless.yml", manifest), ("b.js", RUN), ("x/serverless.yml", "a: [\nb: }")]);
    let output = project.run(&["lint", "--format", "json"]);
    assert_eq!(output.code, 2);
    let report = output.json();
    let reasons: Vec<_> = report["handlers"].as_array().unwrap().iter().map(|it| it["reason"].as_str()).collect();
    assert_eq!(reasons.len(), 4);
    assert_eq!(reasons[0], None);
    assert!(reasons[1].unwrap().contains("export typo of b.js, which does not exist: the file exports run"));
    assert!(reasons[2].unwrap().contains("serverless.yml names gone.js for the function a"));
    assert!(reasons[3].unwrap().contains("x/serverless.yml:2: not valid YAML"));
}

#[test]
fn an_export_that_only_running_would_show_is_not_reported_missing() {
    let modules = [
        "module.exports = require('elsewhere');",
        "for (const name of ['run']) exports[name] = () => 1;",
        "Object.assign(exports, { run() {} });",
        "const api = {}; api.run = () => 1; module.exports = api;",
        "const api = (module.exports = {}); api.run = () => 1;",
        "class A { run() {} } module.exports = new A();",
        "export * from 'elsewhere';",
        "export const { run } = make();",
    ];
    for module in modules {
        let files = [("serverless.yml", "functions: { a: { handler: a.run } }"), ("a.js", module)];
        assert_eq!(found(&files), ["a.js#run: lambda, from serverless.yml"], "{module}");
    }
}

#[test]
fn build_output_leads_back_to_its_source() {
    let manifest = "
functions:
  a: { handler: dist/a.run }
  b: { handler: js/deep/b.run }
  c: { handler: build/c/index.run }
  d: { handler: dist/bundle.unusual }
  e: { handler: dist/main.go }
";
    let source = "export const run = async (input) => input;";
    let files = [
        ("serverless.yml", manifest),
        ("tsconfig.json", r#"{ "compilerOptions": { "outDir": "js", /* sources */ "rootDir": "code", } }"#),
        ("src/a.ts", source),
        ("dist/a.js", RUN),
        ("code/deep/b.ts", source),
        ("src/c.ts", source),
        ("webpack.config.js", "module.exports = { entry: './src/e.js' };"),
        ("src/e.js", "exports.go = (input) => input;"),
        ("src/old.js", "exports.go = (input) => input;"),
        ("src/lambda.ts", "export const unusual = async (input) => input;"),
    ];
    let ids: Vec<_> = found(&files).iter().map(|line| line.split(':').next().unwrap().to_owned()).collect();
    assert_eq!(ids, ["code/deep/b.ts#run", "src/a.ts#run", "src/c.ts#run", "src/e.js#go", "src/lambda.ts#unusual"]);
}

#[test]
fn sam_inherits_globals_and_follows_esbuild_metadata() {
    let template = "
Parameters:
  Stage: { Type: String, Default: test }
Globals:
  Function:
    Runtime: nodejs22.x
    Timeout: 9
    CodeUri: app/
    Environment: { Variables: { A: global, B: global } }
Resources:
  Orders:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: esbuild, BuildProperties: { EntryPoints: [src/other.ts, src/orders.ts] } }
    Properties:
      Handler: orders.run
      Role: !Made-Up { any: !Tag [thing] }
      Environment:
        Variables: { B: !Sub 'orders-${Stage}', C: !GetAtt Table.Arn, D: !If [Cond, 1.10, 2] }
      Events:
        Get: { Type: HttpApi, Properties: { Method: get, Path: /orders } }
";
    let handler = only(&[("template.yaml", template), ("app/src/orders.ts", "export const run = (input) => input;")]);
    assert_eq!((&handler["file"], &handler["root"]), (&json!("app/src/orders.ts"), &json!("app")));
    assert_eq!((&handler["timeout"], &handler["node"]), (&json!(9), &json!(22)));
    assert_eq!(handler["env"], json!({ "A": "global", "B": "orders-test", "D": "1.10" }));
    assert_eq!(handler["triggers"][0]["kind"], "http-v2");
}

#[test]
fn cloudformation_triggers_are_the_resources_that_refer_to_the_function() {
    let template = json!({ "Resources": {
        "Work": { "Type": "AWS::Lambda::Function", "Properties": {
            "Runtime": "nodejs20.x", "Handler": "work.run", "Code": { "S3Bucket": "b", "S3Key": "k.zip" } } },
        "Jobs": { "Type": "AWS::SQS::Queue" },
        "Poll": { "Type": "AWS::Lambda::EventSourceMapping", "Properties": {
            "FunctionName": { "Ref": "Work" }, "EventSourceArn": { "Fn::GetAtt": ["Jobs", "Arn"] } } },
        "Seed": { "Type": "Custom::Seed", "Properties": { "ServiceToken": { "Fn::Sub": "${Work.Arn}" } } },
    } });
    assert_eq!(
        found(&[("stack.json", &template.to_string()), ("src/work.js", RUN)]),
        ["src/work.js#run: lambda, sqs, custom-resource, from stack.json"]
    );
}

#[test]
fn findings_in_inline_code_point_into_the_template() {
    let function = |name: &str, call: &str| {
        format!(
            "  {name}:
    Type: AWS::Lambda::Function
    Properties:
      Runtime: nodejs22.x
      Handler: index.handler
      Code:
        ZipFile: !Sub |
          {POST}
          exports.handler = async () => {{ // entry
            const table = '${{Table}}';
            {call}('/' + table);
          }};
"
        )
    };
    let template = format!("Resources:\n{}{}", function("Waits", "await post"), function("Drops", "post"));
    for line_end in ["\n", "\r\n", "\r"] {
        let report = Project::new(&[("template.yaml", &template.replace('\n', line_end))]).lint(&[]);
        assert_eq!(error_lines(&report), [26], "{line_end:?}");
        assert_eq!(report["findings"][0]["handler"], "template.yaml#Drops.handler");
        assert_eq!(report["findings"][0]["column"], 13);
    }
}

#[test]
fn wskdeploy_gives_actions_even_with_lax_indentation() {
    let manifest = "
packages:
  shop:
    actions:
      order:
        function: order.js
        main: run
        web: yes
        limits: { timeout: 1500 }
        annotations:
          sample: {
            text: \"two
lines\"
          }
      other: { function: other.py }
";
    let handler = only(&[("manifest.yaml", manifest), ("order.js", RUN)]);
    assert_eq!((&handler["platform"], &handler["timeout"]), (&json!("openwhisk"), &json!(2)));
    assert_eq!(handler["triggers"][0]["kind"], "http");
}

#[test]
fn wrangler_in_each_format() {
    let worker = "export default { fetch() {}, scheduled() {} };";
    let configs = [
        ("wrangler.toml", "main = 'src/w.ts'\n[vars]\nMODE = 'live'\n[env.test.vars]\nMODE = 'test'"),
        ("wrangler.jsonc", "// The Worker\n{ \"main\": \"src/w.ts\", \"vars\": { \"MODE\": \"live\", }, }"),
    ];
    for (name, config) in configs {
        let files = [(name, config), ("src/w.ts", worker)];
        assert_eq!(found(&files), [format!("src/w.ts#default: cloudflare, http, schedule, from {name}")]);
        assert_eq!(only(&files)["env"], json!({ "MODE": "live" }));
    }
    assert_eq!(
        found(&[("wrangler.toml", "main = '.open-next/worker.js'"), ("a.js", HANDLER)]),
        ["a.js#handler: lambda"]
    );
}

#[test]
fn azure_function_json_and_vercel_json() {
    let binding = |kind: &str| format!(r#""bindings": [{{ "type": "{kind}", "methods": ["post"] }}] // note"#);
    let files = [
        ("Order/function.json", &*format!("{{ {}\n}}", binding("httpTrigger"))),
        ("Order/index.js", "module.exports = async (context, req) => {};"),
        (
            "Tick/function.json",
            &format!("{{ \"scriptFile\": \"../dist/Tick/index.js\", {}\n}}", binding("timerTrigger")),
        ),
        ("Tick/index.ts", "export default async () => {};"),
        ("Python/function.json", &format!("{{ \"scriptFile\": \"__init__.py\", {}\n}}", binding("httpTrigger"))),
        ("site/vercel.json", r#"{ "builds": [{ "src": "server.js", "use": "@vercel/node" }] }"#),
        ("site/server.js", "require('express')().listen(3000);"),
    ];
    assert_eq!(
        found(&files),
        [
            "Order/index.js#default: azure, http POST /Order, from Order/function.json",
            "Tick/index.ts#default: azure, schedule timer, from Tick/function.json",
            "site/server.js#default: vercel, http, from site/vercel.json",
        ]
    );
}

#[test]
fn a_module_may_have_dots_in_its_name() {
    let files = [
        ("serverless.yml", "functions: { a: { handler: user.controller.run }, b: { handler: api.users.run } }"),
        ("user.controller.js", RUN),
        ("api.js", "exports.users = { run() {} };"),
    ];
    let ids = ["api.js#users.run", "user.controller.js#run"];
    assert_eq!(found(&files), ids.map(|id| format!("{id}: lambda, from serverless.yml")));
}

#[test]
fn the_name_of_an_archive_leads_to_its_source() {
    let service = "
provider: { runtime: nodejs22.x }
functions: { a: { handler: index.run, package: { artifact: dist/orders.zip } } }
";
    let files = [("serverless.yml", service), ("src/orders/index.js", RUN), ("src/users/index.js", RUN)];
    assert_eq!(found(&files), ["src/orders/index.js#run: lambda, from serverless.yml"]);

    let template = "
Resources:
  A:
    Type: AWS::Lambda::Function
    Properties: { Runtime: nodejs22.x, Handler: index.handler, Code: { S3Key: !Sub '${Prefix}/AddToCart.zip' } }
";
    assert_eq!(
        found(&[("infra/stack.yaml", template), ("api/addToCart.js", HANDLER), ("api/other.js", HANDLER)]),
        ["api/addToCart.js#handler: lambda, from infra/stack.yaml", "api/other.js#handler: lambda"]
    );
}

#[test]
fn a_template_is_told_by_its_content_however_that_is_laid_out() {
    let function = "A: { Type: AWS::Serverless::Function, Properties: { Handler: a.run, Timeout: 10.0 } }";
    for start in ["'Resources':", "  Resources:", "---\n# Shop\n---\nResources:", "# From cookiecutter.io\nResources:"]
    {
        let handler = only(&[("stack.yml", &format!("{start}\n    {function}")), ("a.js", RUN)]);
        assert_eq!(handler["timeout"], 10, "{start}");
    }
    let scaffold = format!("Description: '{{{{ cookiecutter.name }}}}'\nResources:\n  {function}");
    assert_eq!(found(&[("stack.yml", &scaffold), ("a.js", RUN)]), [""; 0]);
}

#[test]
fn a_template_with_only_inline_code_does_not_list_what_is_deployed() {
    let template = "
Resources:
  A: { Type: AWS::Serverless::Function, Properties: { Handler: index.run, InlineCode: 'exports.run = () => 1' } }
";
    let lines = found(&[("template.yaml", template), ("a.js", "exports.go = (event, context) => {};")]);
    assert_eq!(lines, ["a.js#go: lambda", "template.yaml#run: lambda, from template.yaml"]);
}

#[test]
fn other_wrangler_files_add_workers_but_no_errors_and_do_not_outrank_the_main_one() {
    let files = [
        ("wrangler.toml", "[env.live]\nmain = 'a.js'"),
        ("wrangler.a.toml", "main = 'a.js'"),
        ("wrangler.b.toml", "main = 'b.js'"),
        ("wrangler.e2e.toml", "main = 'e2e/c.js'"),
        ("wrangler.example.toml", "main = 'yours.js'"),
        ("a.js", "export default app;"),
        ("b.js", "export default app;"),
        ("e2e/c.js", "export default app;"),
    ];
    assert_eq!(
        found(&files),
        ["a.js#default: cloudflare, from wrangler.toml", "b.js#default: cloudflare, from wrangler.b.toml"]
    );
}

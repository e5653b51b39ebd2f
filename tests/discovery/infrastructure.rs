//! Manifests that are programs: CDK, SST and Terraform.

use super::support::Project;
use super::{HANDLER, RUN, found, only};
use serde_json::json;

const IMPORTS: &str = "
import * as cdk from 'aws-cdk-lib';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import * as apigateway from 'aws-cdk-lib/aws-apigateway';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import path from 'node:path';
";

fn stack(body: &str) -> String {
    format!("{IMPORTS} export class Shop extends cdk.Stack {{ constructor(scope, id) {{ super(scope, id); {body} }} }}")
}

#[test]
fn a_cdk_function_has_its_settings_and_triggers() {
    let stack = stack(
        "const shared = { runtime: lambda.Runtime.NODEJS_24_X, timeout: cdk.Duration.minutes(2) };
         this.orders = new NodejsFunction(this, 'Orders', {
           ...shared, entry: path.join(__dirname, '..', 'src/orders.js'), handler: 'run',
           environment: { MODE: 'live', TABLE: table.tableName },
         });
         this.orders.addEnvironment('LEVEL', 'info');
         this.orders.addEventSource(new SqsEventSource(queue));
         const orders = new apigateway.RestApi(this, 'Api').root.addResource('orders');
         orders.addResource('{id}').addMethod('PUT', new apigateway.LambdaIntegration(this.orders));",
    );
    let files = [("cdk.json", "{}"), ("lib/shop.ts", &*stack), ("src/orders.js", RUN)];
    assert_eq!(found(&files), ["src/orders.js#run: lambda, sqs, http PUT /orders/{id}, from lib/shop.ts"]);
    let handler = only(&files);
    assert_eq!(handler["env"], json!({ "LEVEL": "info", "MODE": "live" }));
    assert_eq!((&handler["timeout"], &handler["node"]), (&json!(120), &json!(24)));
}

#[test]
fn cdk_is_followed_through_loops_helpers_and_subclasses() {
    let stack = stack(
        "const make = (name) =>
           new lambda.Function(this, name, { code: lambda.Code.fromAsset('fns'), handler: `${name}.run` });
         for (const name of ['a', 'b']) make(name);
         new lambda.Function(this, 'P', {
           runtime: lambda.Runtime.PYTHON_3_12, code: lambda.Code.fromAsset('py'), handler: 'p.run',
         });
         new (require('./own').Own)(this, 'C', { entry: 'fns/c.js' });
         new NodejsFunction(this, 'beside');",
    );
    let own = format!(
        "{IMPORTS} export class Own extends NodejsFunction {{
           constructor(scope, id, props) {{ super(scope, id, {{ handler: 'run', ...props }}); }}
         }}"
    );
    let files = [
        ("cdk.json", "{}"),
        ("lib/shop.ts", &*stack),
        ("lib/own.ts", &own),
        ("lib/shop.beside.ts", HANDLER),
        ("fns/a.js", RUN),
        ("fns/b.js", RUN),
        ("fns/c.js", RUN),
    ];
    let ids = ["fns/a.js#run", "fns/b.js#run", "fns/c.js#run", "lib/shop.beside.ts#handler"];
    assert_eq!(found(&files), ids.map(|id| format!("{id}: lambda, from lib/shop.ts")));
}

#[test]
fn sst_3_names_functions_in_each_component() {
    let config = "export default $config({ async run() {
      new sst.aws.ApiGatewayV2('Api').route('GET /orders', 'src/orders.run');
      new sst.aws.Queue('Jobs').subscribe({ handler: 'src/jobs.run', timeout: '2 minutes', environment: { A: 'b' } });
      new sst.aws.Function('Other', { handler: 'src/other.run', runtime: 'python3.12' });
      new sst.aws.StaticSite('Site', { errorPage: 'src/orders.html' });
    } });";
    let files = [("sst.config.ts", config), ("src/jobs.js", RUN), ("src/orders.js", RUN), ("src/other.py", "")];
    assert_eq!(
        found(&files),
        [
            "src/jobs.js#run: lambda, sqs, from sst.config.ts",
            "src/orders.js#run: lambda, http-v2 GET /orders, from sst.config.ts",
        ]
    );
    assert!(found(&files[..2])[1].contains("names src/orders.js for the function ApiGatewayV2, which does not exist"));
    let handler = &Project::new(&files).run(&["list", "--format", "json"]).json()["handlers"][0];
    assert_eq!((&handler["timeout"], &handler["env"]), (&json!(120), &json!({ "A": "b" })));
}

#[test]
fn sst_2_names_them_in_its_stacks() {
    let stack = "import { Api, Cron } from 'sst/constructs';
      export function Shop({ stack }) {
        const api = new Api(stack, 'Api', { routes: { 'GET  /orders': { function: 'src/a.run' } } });
        api.addRoutes(stack, { 'POST /orders': 'src/a.run' });
        new Cron(stack, 'Tick', { job: { function: { handler: 'src/b.run' } } });
      }";
    assert_eq!(
        found(&[("sst.config.ts", ""), ("stacks/shop.ts", stack), ("src/a.js", RUN), ("src/b.js", RUN)]),
        [
            "src/a.js#run: lambda, http-v2 GET /orders, http-v2 POST /orders, from stacks/shop.ts",
            "src/b.js#run: lambda, schedule, from stacks/shop.ts",
        ]
    );
}

#[test]
fn a_synthesized_template_is_build_output() {
    let template = "
Resources:
  Old:
    Type: AWS::Lambda::Function
    Properties: { Runtime: nodejs20.x, Handler: index.handler, Code: { S3Bucket: b } }
    Metadata: { 'aws:asset:path': /home/someone/shop/lambda }
";
    assert_eq!(
        found(&[("template.yaml", template), ("lambda/index.js", HANDLER)]),
        ["lambda/index.js#handler: lambda"]
    );
}

#[test]
fn terraform_leads_through_the_archive_to_the_source() {
    let function = r#"
resource "aws_lambda_function" "orders" {
  filename = data.archive_file.orders.output_path
  handler  = "${local.module}.run"
  runtime  = var.runtime
  timeout  = 30
  environment {
    variables = { MODE = local.mode, TABLE = aws_dynamodb_table.orders.name }
  }
}
resource "aws_lambda_event_source_mapping" "changes" {
  function_name    = aws_lambda_function.orders.arn
  event_source_arn = aws_dynamodb_table.orders.stream_arn
}
"#;
    let rest = r#"
variable "runtime" { default = "nodejs22.x" }
locals {
  module = local.name
  name   = "orders"
  mode   = "live"
}
data "archive_file" "orders" { source_dir = "${path.module}/../src" }
"#;
    let files = [("infra/main.tf", function), ("infra/rest.tf", rest), ("src/orders.js", RUN)];
    assert_eq!(found(&files), ["src/orders.js#run: lambda, dynamodb, from infra/main.tf"]);
    let handler = only(&files);
    assert_eq!(
        (&handler["env"], &handler["timeout"], &handler["node"]),
        (&json!({ "MODE": "live" }), &json!(30), &json!(22))
    );
}

#[test]
fn terraform_modules_and_for_each() {
    let main = r#"
module "community" {
  source      = "terraform-aws-modules/lambda/aws"
  source_path = "src/a"
  handler     = "index.run"
  runtime     = "nodejs20.x"
}
module "own" {
  source   = "./modules/function"
  for_each = toset(["b", "c"])
  folder   = "src/${each.key}"
}
resource "aws_lambda_function" "zipped" {
  filename = "zips/d.zip"
  handler  = "index.run"
  runtime  = "nodejs20.x"
}
"#;
    let module = r#"
variable "folder" {}
data "archive_file" "code" { source_dir = var.folder }
resource "aws_lambda_function" "this" {
  filename = data.archive_file.code.output_path
  handler  = "index.run"
  runtime  = "nodejs20.x"
}
"#;
    let sources = ["a", "b", "c", "d", "unused"].map(|name| format!("src/{name}/index.js"));
    let mut files = vec![("main.tf", main), ("modules/function/main.tf", module)];
    files.extend(sources.iter().map(|source| (source.as_str(), RUN)));
    let expected: Vec<_> = sources[..4].iter().map(|source| format!("{source}#run: lambda, from main.tf")).collect();
    assert_eq!(found(&files), expected);
}

#[test]
fn the_source_of_a_bundle_is_the_entry_and_not_what_it_wraps() {
    let function = "resource aws_lambda_function a {\n handler = \"index.scale\"\n runtime = \"nodejs22.x\"\n}";
    let files = [
        ("main.tf", function),
        ("src/entry.js", "import { scale as inner } from './scale'; export const scale = (it) => inner(it.body);"),
        ("src/scale.js", "export const scale = (body) => body;"),
    ];
    assert_eq!(found(&files), ["src/entry.js#scale: lambda, from main.tf"]);
}

#[test]
fn broken_terraform_is_named() {
    let lines = found(&[("main.tf", "resource \"aws_lambda_function\" \"a\" {\n  handler = \n}")]);
    assert!(lines[0].starts_with("main.tf#*: error: main.tf:2: not valid HCL"), "{lines:?}");
}

#[test]
fn terraform_looks_in_each_part_of_a_source_list() {
    let main = r#"
module "a" {
  source      = "terraform-aws-modules/lambda/aws"
  handler     = "index.run"
  runtime     = "nodejs22.x"
  source_path = ["common", { path = "a" }]
}
module "b" {
  source      = "terraform-aws-modules/lambda/aws"
  handler     = "jobs/index.run"
  runtime     = "nodejs22.x"
  source_path = ["common", { path = "b", prefix_in_zip = "jobs" }]
}
"#;
    let files = [("main.tf", main), ("common/money.js", ""), ("a/index.js", RUN), ("b/index.js", RUN)];
    assert_eq!(found(&files), ["a/index.js#run: lambda, from main.tf", "b/index.js#run: lambda, from main.tf"]);
}

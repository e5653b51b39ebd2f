//! CloudFormation and SAM.

use super::support::{POST, Project, error_lines};
use super::{RUN, found, only};
use serde_json::json;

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
fn folded_inline_code_keeps_the_templates_lines() {
    let template = format!(
        "Resources:
  Folded:
    Type: AWS::Lambda::Function
    Properties:
      Runtime: nodejs22.x
      Handler: index.handler
      Code:
        ZipFile: >
          'use strict';
          {POST}
          exports.handler = async () => {{
            post('/dropped');
          }};
"
    );
    assert_eq!(error_lines(&Project::new(&[("template.yaml", &template)]).lint(&[])), [13]);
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

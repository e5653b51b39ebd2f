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

#[test]
fn for_each_is_written_out_or_reported() {
    let template = |parameter: &str| {
        format!(
            "Parameters: {{ Jobs: {parameter} }}\nResources:\n  Fn::ForEach::Jobs:\n    - Job\n    - !Ref Jobs\n    \
             - Run&{{Job}}:\n        Type: AWS::Serverless::Function\n        \
             Properties: {{ Runtime: nodejs22.x, Handler: !Sub '${{Job}}.run' }}\n"
        )
    };
    let list = |parameter| found(&[("template.yaml", &template(parameter)), ("a-1.js", RUN), ("b.js", RUN)]);
    assert_eq!(
        list("{ Default: 'a-1, b' }"),
        ["a-1.js#run: lambda, from template.yaml", "b.js#run: lambda, from template.yaml"]
    );
    assert!(list("{}")[0].starts_with("template.yaml#Jobs: error: "));
}

#[test]
fn entry_points_with_the_same_stem_are_told_apart_by_their_folders() {
    let template = "Resources:\n  B:\n    Type: AWS::Serverless::Function\n    \
                    Properties: { Runtime: nodejs22.x, Handler: b/index.run }\n    \
                    Metadata: { BuildProperties: { EntryPoints: [src/a/index.js, src/b/index.js] } }\n";
    let files = [("template.yaml", template), ("src/a/index.js", RUN), ("src/b/index.js", RUN)];
    assert_eq!(found(&files), ["src/b/index.js#run: lambda, from template.yaml"]);
}

#[test]
fn a_function_whose_source_cannot_be_found_is_an_error() {
    let template = "Resources:\n  A:\n    Type: AWS::Serverless::Function\n    \
                    Properties: { Runtime: nodejs22.x, Handler: index.run, CodeUri: 's3://bucket/a.zip' }\n";
    assert!(found(&[("template.yaml", template)])[0].starts_with("template.yaml#A: error: "));
}

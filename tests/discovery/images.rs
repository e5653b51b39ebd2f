//! Functions that are deployed as container images.

use crate::{RUN, found, only};

const DOCKERFILE: &str = "FROM public.ecr.aws/lambda/nodejs:24\nCOPY src/ ${LAMBDA_TASK_ROOT}/\nCMD [\"app.run\"]\n";

#[test]
fn a_dockerfile_alone_declares_a_function_and_its_node() {
    let handler = only(&[("fn/Dockerfile", DOCKERFILE), ("fn/src/app.js", RUN)]);
    assert_eq!((&handler["file"], &handler["node"]), (&"fn/src/app.js".into(), &24.into()));
}

#[test]
fn a_bundle_from_an_earlier_stage_leads_to_its_source() {
    let dockerfile = "FROM node:22 AS build\nCOPY . .\nRUN npm run build\nFROM amazon/aws-lambda-nodejs:22\n\
                      COPY --from=build /app/dist/* ./\nCMD [\"index.run\"]\n";
    let files = [("Dockerfile", dockerfile), ("src/index.ts", "export const run = async () => 1;")];
    assert_eq!(found(&files), ["src/index.ts#run: lambda, from Dockerfile"]);
}

#[test]
fn each_tool_may_override_the_command() {
    let sam = "Resources:\n  Job:\n    Type: AWS::Serverless::Function\n    Metadata: { DockerContext: fn }\n    \
               Properties: { PackageType: Image, ImageConfig: { Command: [job.run] } }\n";
    let serverless = "service: a\nprovider: { name: aws, ecr: { images: { app: { path: fn } } } }\n\
                      functions:\n  job: { image: { name: app, command: [job.run] } }\n";
    let cdk = "const lambda = require('aws-cdk-lib/aws-lambda');
      new lambda.DockerImageFunction(stack, 'Job', {
        code: lambda.DockerImageCode.fromImageAsset('fn', { cmd: ['job.run'] }) });";
    let terraform = r#"
module "image" {
  source      = "terraform-aws-modules/lambda/aws//modules/docker-build"
  source_path = "fn"
}
resource "aws_lambda_function" "job" {
  package_type = "Image"
  image_config { command = ["job.run"] }
}"#;
    for manifest in [("template.yaml", sam), ("serverless.yml", serverless), ("stack.js", cdk), ("main.tf", terraform)]
    {
        let files = [manifest, ("fn/Dockerfile", DOCKERFILE), ("fn/src/app.js", RUN), ("fn/src/job.js", RUN)];
        let job = format!("fn/src/job.js#run: lambda, from {}", manifest.0);
        assert_eq!(found(&files), ["fn/src/app.js#run: lambda, from fn/Dockerfile", &job]);
    }
}

#[test]
fn an_image_that_cannot_be_traced_is_reported_and_one_in_another_language_is_not() {
    let template = |metadata: &str| {
        format!(
            "Resources:\n  Job:\n    Type: AWS::Serverless::Function\n    Metadata: {metadata}\n    \
             Properties: {{ PackageType: Image }}\n"
        )
    };
    let (built, pulled) = (template("{ DockerContext: fn }"), template("{}"));
    assert!(found(&[("template.yaml", &built)])[0].starts_with("template.yaml#Job: error: "));
    assert!(found(&[("template.yaml", &pulled)])[0].starts_with("template.yaml#Job: skipped: "));
    let python = ("fn/Dockerfile", "FROM public.ecr.aws/lambda/python:3.13\nCMD [\"app.run\"]\n");
    assert!(found(&[("template.yaml", &built), python]).is_empty());
}

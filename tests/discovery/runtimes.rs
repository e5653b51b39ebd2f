//! Which Node a function gets when its manifest does not spell that out.

use crate::{HANDLER, only};
use serde_json::{Value, json};

fn node(manifest: (&str, &str), dependencies: Value) -> Value {
    let package = json!({ "dependencies": dependencies }).to_string();
    only(&[manifest, ("package.json", &package), ("handler.ts", HANDLER)])["node"].take()
}

#[test]
fn the_latest_runtime_of_cdk_depends_on_its_release() {
    let stack = "import { Runtime } from 'aws-cdk-lib/aws-lambda';
      import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
      new NodejsFunction(stack, 'A', { entry: 'handler.ts', runtime: Runtime.NODEJS_LATEST });";
    assert_eq!(node(("stack.ts", stack), json!({ "aws-cdk-lib": "^2.278.0" })), 24);
    assert_eq!(node(("stack.ts", stack), json!({ "aws-cdk-lib": "2.200.0" })), Value::Null);
}

#[test]
fn the_default_of_sst_depends_on_its_release_and_its_transforms() {
    let function = "new sst.aws.Function('A', { handler: 'handler.handler' });";
    let transformed =
        format!("$transform(sst.aws.Function, (args) => {{ args.runtime ??= 'nodejs22.x'; }}); {function}");
    assert_eq!(node(("sst.config.ts", function), json!({ "sst": "4.17.2" })), 24);
    assert_eq!(node(("sst.config.ts", function), json!({ "sst": "3.17.0" })), Value::Null);
    assert_eq!(node(("sst.config.ts", &transformed), json!({ "sst": "4.17.2" })), 22);
}

#[test]
fn amplify_names_it_by_a_number() {
    let resource = "import { defineFunction } from '@aws-amplify/backend';
      export const greet = defineFunction({ runtime: 24 });";
    assert_eq!(node(("resource.ts", resource), json!({})), 24);
}

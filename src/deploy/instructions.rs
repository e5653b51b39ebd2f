//! The steps that switch `end()` on, as they are printed.

use crate::base::handler::Platform;
use crate::base::words::shell_word;

/// The step that gives functions on `platform` a working `end()`, or `None` where nothing can.
pub fn end_step(platform: Platform) -> Option<&'static str> {
    match platform {
        Platform::Lambda => Some(
            "run `pgraph runtime lambda --out pgraph-layer`, then add the layer and the NODE_OPTIONS line it prints",
        ),
        Platform::OpenWhisk => Some(
            "run `pgraph runtime openwhisk --out pgraph-runtime --wait-in-run`, then deploy the action on that image",
        ),
        Platform::Vercel
        | Platform::Next
        | Platform::Netlify
        | Platform::Google
        | Platform::Firebase
        | Platform::Azure
        | Platform::Cloudflare
        | Platform::Supabase => None,
    }
}

pub fn openwhisk(dir: &str, wait_in_run: bool) -> String {
    let context = shell_word(dir);
    let waiting = if wait_in_run {
        "/run waits for end(), so a stock invoker loses nothing, but its callers wait too.\n\
         With an invoker that posts /await, leave --wait-in-run out."
    } else {
        "/run answers before end(), so the invoker must post /await before it collects the logs.\n\
         For a stock invoker, write this runtime with --wait-in-run."
    };
    format!(
        "\
Wrote an OpenWhisk action runtime to {dir}. Use it for the actions that call end():

  docker build --tag IMAGE {context}
  docker push IMAGE
  wsk action update ACTION FILE --docker IMAGE

{waiting}
For TypeScript, add {dir}/end.d.ts to \"include\" in tsconfig.json.
"
    )
}

pub fn lambda(dir: &str, preload: &str) -> String {
    // A JSON string is a string in YAML and TypeScript as well.
    let path = serde_json::Value::from(dir);
    format!(
        "\
Wrote a Lambda layer to {dir}. Add it to the functions that call end(), and to no others:
a function that never calls end() is held, and billed, until shortly before its timeout.

SAM (template.yaml):

  Resources:
    EndLayer:
      Type: AWS::Serverless::LayerVersion
      Properties:
        ContentUri: {path}
    MyFunction:
      Type: AWS::Serverless::Function
      Properties:
        Layers:
          - !Ref EndLayer
        Environment:
          Variables:
            NODE_OPTIONS: --require {preload}

serverless.yml:

  layers:
    end:
      path: {path}
  functions:
    myFunction:
      layers:
        - !Ref EndLambdaLayer
      environment:
        NODE_OPTIONS: --require {preload}

CDK:

  myFunction.addLayers(new lambda.LayerVersion(this, \"EndLayer\", {{ code: lambda.Code.fromAsset({path}) }}));
  myFunction.addEnvironment(\"NODE_OPTIONS\", \"--require {preload}\");

If NODE_OPTIONS is set already, append to it.
For TypeScript, add {dir}/end.d.ts to \"include\" in tsconfig.json.
The layer is tested on AWS's Runtime Interface Emulator; it has not been run on real Lambda.
"
    )
}

//! The functions of an Amplify Gen 2 backend, read without being run.

use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, data};
use crate::base::handler::{Handler, Trigger, TriggerKind};
use crate::base::paths;
use crate::discover::code::{Evaluator, Value};
use anyhow::Result;

const PACKAGE: &str = "@aws-amplify/backend";

pub fn is_manifest(text: &str) -> bool {
    text.contains(PACKAGE) && text.contains("defineFunction")
}

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let Some(module) = manifest.outline()? else { return Ok(Vec::new()) };
    let mut calls = Evaluator::new(manifest.modules).foreign_calls(&module, false);
    // One that is given a function builds its own construct, which is read as CDK.
    calls.retain(|call| {
        let is_custom = matches!(call.argument(0), Value::Function(_));
        call.name == "defineFunction" && call.package().starts_with(PACKAGE) && !is_custom
    });
    let handlers = calls.iter().filter(|call| call.file() == Some(manifest.path)).filter_map(|call| {
        let settings = call.argument(0).to_json();
        let name = settings["name"].as_str().unwrap_or(paths::name(manifest.dir()));
        let module = paths::join(manifest.dir(), settings["entry"].as_str().unwrap_or("handler.ts"));
        let function = LambdaFunction {
            handler: "index.handler".into(),
            runtime: format!("nodejs{}", data::text(&settings["runtime"]).unwrap_or_default()).into(),
            env: data::environment(&settings["environment"]),
            timeout_seconds: data::count(&settings["timeoutSeconds"]),
            triggers: Vec::from_iter(settings.get("schedule").map(|_| Trigger::new(TriggerKind::Schedule))),
            ..LambdaFunction::new(name, CodeLocation::Entry { root: paths::folder(&module).into(), module })
        };
        function.locate(manifest)
    });
    Ok(handlers.collect())
}

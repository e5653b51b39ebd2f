//! AWS CDK stacks, read without being run.

mod triggers;

use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, data, image, inline};
use crate::base::handler::Handler;
use crate::base::{input, paths};
use crate::discover::code::{Evaluator, Foreign, Value};
use crate::semantic::resolve::{release_of, sources};
use anyhow::Result;
use std::path::Path;
use std::rc::Rc;
use triggers::{event_source, is_method_of, triggers};

/// The first release of aws-cdk-lib in which `Runtime.NODEJS_LATEST` is taken for Node 24.
const LATEST_IS_24: (u32, u32) = (2, 259);
const CONSTRUCTS: [&str; 5] =
    ["NodejsFunction", "Function", "SingletonFunction", "EdgeFunction", "DockerImageFunction"];
const USES_LATEST: &str = "@aws-cdk/aws-lambda-nodejs:useLatestRuntimeVersion";

pub fn is_manifest(text: &str) -> bool {
    text.contains("aws-cdk-lib") || text.contains("@aws-cdk/")
}

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let Some(stack) = manifest.outline()? else { return Ok(Vec::new()) };
    let calls = Evaluator::new(manifest.modules).foreign_calls(&stack, true);
    let mut handlers = Vec::new();
    for construct in calls.iter().filter(|call| is_manifest(call.package())) {
        let Some(function) = function(construct, &calls, manifest) else {
            // A helper that is read on its own has no arguments, so not even a name for its function.
            let name = construct.argument(1).as_text().filter(|_| construct.file() == Some(manifest.path));
            let name = name
                .filter(|_| CONSTRUCTS.contains(&construct.name.as_str()) && construct.package().contains("lambda"));
            handlers
                .extend(name.map(|name| (name.into(), manifest.unchecked(name, "its code is computed at run time"))));
            continue;
        };
        let name = function.name.clone();
        // Each stack is read on its own too, and the inline code is in its file.
        let is_elsewhere = matches!(function.code, CodeLocation::Inline(_)) && construct.file() != Some(manifest.path);
        handlers.extend(function.locate(manifest).filter(|_| !is_elsewhere).map(|handler| (name, handler)));
    }
    Ok(inline::with_distinct_exports(handlers))
}

fn function(construct: &Rc<Foreign>, calls: &[Rc<Foreign>], manifest: &Manifest) -> Option<LambdaFunction> {
    if !CONSTRUCTS.contains(&construct.name.as_str()) {
        return None;
    }
    let is_bundled = construct.name == "NodejsFunction";
    let (id, properties, file) = (construct.argument(1).as_text(), construct.argument(2), construct.file()?);
    // Relative paths start from where `cdk` runs.
    let app = file.ancestors().find(|dir| dir.join("cdk.json").is_file());
    let app = app.or_else(|| paths::package_dir(file)).unwrap_or_else(|| guess_app_dir(file));
    let is_set = |name| matches!(properties, Value::Object(object) if object.get(name).is_some());
    let image =
        properties.field("code").as_foreign().filter(|code| code.name.contains("Image") || code.name.contains("Ecr"));
    let has_default = image.is_some() || !is_set("handler");
    let mut handler = properties.field("handler").as_text().or(has_default.then_some("handler"))?.to_owned();
    let code = if let Some(image) = image {
        let options = image.argument(1).to_json();
        handler = data::text(&options["cmd"][0]).unwrap_or_default();
        let context = image.argument(0).as_text().filter(|_| image.name.contains("Asset"));
        CodeLocation::Image(context.map(|context| image::Build::at(app, Some(context), options["file"].as_str())))
    } else if is_bundled && !is_set("code") {
        handler = format!("index.{}", handler.rsplit('.').next()?);
        let module = match properties.field("entry").as_text() {
            Some(path) => paths::join(app, path),
            None if is_set("entry") => return None,
            None => sources::with_any_extension(&file.with_extension(format!("{}.js", id?)))?,
        };
        CodeLocation::Entry { root: paths::folder(&module).into(), module }
    } else {
        let code = properties.field("code").as_foreign()?;
        match (code.name.as_str(), code.argument(0).as_text()) {
            ("fromAsset" | "asset" | "AssetCode", Some(path)) => CodeLocation::at(app, path),
            ("fromInline" | "inline" | "InlineCode", Some(text)) => CodeLocation::Inline(text.into()),
            _ => CodeLocation::Elsewhere(String::new()),
        }
    };
    let takes_latest = is_bundled
        && !is_set("runtime")
        && input::json::read(&app.join("cdk.json")).is_ok_and(|config| config["context"][USES_LATEST] == true);
    let runtime = match properties.field("runtime").as_foreign() {
        Some(made) if made.name == "Runtime" => made.argument(0).as_text(),
        Some(made) if made.name == "NODEJS_LATEST" || made.name == "determineLatestNodeRuntime" => {
            Some(latest_runtime(file))
        }
        Some(named) => named.call.is_none().then_some(named.name.as_str()),
        None => takes_latest.then(|| latest_runtime(file)),
    };
    let mut env = data::environment(&properties.field("environment").to_json());
    for call in calls.iter().filter(|call| call.name == "addEnvironment" && is_method_of(call, construct)) {
        let text = |position| call.argument(position).as_text().map(String::from);
        env.extend(text(0).map(|name| (name, text(1))));
    }
    let sources = properties.field("events").items().iter().filter_map(event_source);
    Some(LambdaFunction {
        name: id.unwrap_or(paths::stem(manifest.path)).into(),
        code,
        handler,
        runtime: runtime.into(),
        env,
        timeout_seconds: seconds(properties.field("timeout")),
        triggers: sources.chain(calls.iter().flat_map(|call| triggers(call, construct))).collect(),
    })
}

fn latest_runtime(stack: &Path) -> &'static str {
    if release_of("aws-cdk-lib", stack).is_none_or(|release| release >= LATEST_IS_24) { "nodejs24.x" } else { "nodejs" }
}

fn guess_app_dir(stack: &Path) -> &Path {
    let dir = paths::folder(stack);
    if matches!(paths::name(dir), "lib" | "bin") { paths::folder(dir) } else { dir }
}

fn seconds(duration: &Value) -> Option<u32> {
    let duration = duration.as_foreign()?;
    let amount = data::count(&duration.argument(0).to_json())?;
    match duration.name.as_str() {
        "millis" => Some(amount.div_ceil(1000)),
        "seconds" => Some(amount),
        "minutes" => amount.checked_mul(60),
        _ => None,
    }
}

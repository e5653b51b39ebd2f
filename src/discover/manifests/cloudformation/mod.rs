//! SAM and CloudFormation templates.

mod for_each;
mod intrinsics;
mod triggers;

use super::data::{self, entries, items, or};
use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, image, inline};
use crate::base::handler::Handler;
use crate::base::{input, paths};
use crate::discover::entry;
use anyhow::{Context, Result};
use intrinsics::Template;
use serde_json::Value;
use std::path::Path;

const SAM: &str = "AWS::Serverless::Function";
const PLAIN: &str = "AWS::Lambda::Function";

pub fn is_manifest(text: &str) -> bool {
    let is_resources = |line: &str| line.trim_start_matches([' ', '\'']).starts_with("Resources");
    (text.contains(SAM) || text.contains(PLAIN))
        && (text.contains("\"Resources\"") || text.split(['\n', '\r']).any(is_resources))
        && (text.contains("nodejs") || text.contains("PackageType") || !text.contains("Runtime"))
}

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let (mut document, mut loops) = (input::yaml::read(manifest.path)?, for_each::Loops::default());
    if document["Resources"].is_object() {
        let resources = loops.expand(&document["Resources"], &Template(&document)).with_context(|| manifest.name())?;
        document["Resources"] = resources;
    }
    let (template, users) = (Template(&document), triggers::Users::of(&document));
    let unknown =
        |name: &String| (name.clone(), manifest.unresolved(name, "the list of its Fn::ForEach has no default"));
    let mut handlers: Vec<_> = loops.unknown.iter().map(unknown).collect();
    for (name, resource) in entries(&document["Resources"]) {
        let globals = match resource["Type"].as_str() {
            Some(SAM) => &document["Globals"]["Function"],
            Some(PLAIN) => &Value::Null,
            _ => continue,
        };
        let (properties, metadata) = (&resource["Properties"], &resource["Metadata"]);
        let setting = |key: &str| template.resolve(or(&properties[key], &globals[key]));
        let is_image = setting("PackageType") == "Image";
        let command = template.resolve(items(&properties["ImageConfig"]["Command"]).first().unwrap_or(&Value::Null));
        let handler = data::text(&if is_image { command } else { setting("Handler") }).unwrap_or_default();
        let code = match is_image {
            true => CodeLocation::Image(image_build(metadata, manifest.dir())),
            false => bundled(code(&template, resource, globals, manifest.dir()), metadata, &handler),
        };
        let variables = [globals, properties].map(|level| &level["Environment"]["Variables"]);
        let env = variables.into_iter().flat_map(entries).map(|(name, value)| (name.clone(), template.resolve(value)));
        let function = LambdaFunction {
            name: name.clone(),
            code,
            handler,
            runtime: setting("Runtime"),
            env: data::environment(&env.collect()),
            timeout_seconds: data::count(&setting("Timeout")),
            triggers: users.triggers(name, properties),
        };
        // A template that CDK wrote is build output: only where it leads to the sources does it tell anything.
        let is_synthesized = ["aws:cdk:path", "aws:asset:path"].iter().any(|key| metadata.get(key).is_some());
        let is_source = |it: &Handler| {
            it.problem.is_none()
                && it.skipped.is_none()
                && it.inline_source.is_none()
                && manifest.files.contains(&it.file)
        };
        let handler = function.locate(manifest).filter(|handler| !is_synthesized || is_source(handler));
        handlers.extend(handler.map(|handler| (name.clone(), handler)));
    }
    Ok(inline::with_distinct_exports(handlers))
}

fn code(template: &Template, resource: &Value, globals: &Value, dir: &Path) -> CodeLocation {
    let properties = &resource["Properties"];
    if let Some(code) = template.with_placeholders(or(&properties["InlineCode"], &properties["Code"]["ZipFile"])) {
        return CodeLocation::Inline(code);
    }
    let written = or(&properties["Code"], or(&properties["CodeUri"], &globals["CodeUri"]));
    let location = or(&resource["Metadata"]["aws:asset:path"], written);
    match template.resolve(location) {
        _ if location.is_null() => CodeLocation::at(dir, "."),
        Value::String(path) => CodeLocation::at(dir, &path),
        _ => CodeLocation::Elsewhere(
            template.with_placeholders(or(&location["S3Key"], &location["Key"])).unwrap_or_default(),
        ),
    }
}

/// SAM builds an image from the `DockerContext` of a function's metadata.
fn image_build(metadata: &Value, dir: &Path) -> Option<image::Build> {
    let [context, dockerfile] = ["DockerContext", "Dockerfile"].map(|key| metadata[key].as_str());
    context.or(dockerfile).map(|_| image::Build::at(dir, context, dockerfile))
}

/// With esbuild, the handler names the bundle and the metadata its source.
fn bundled(code: CodeLocation, metadata: &Value, handler: &str) -> CodeLocation {
    let entries: Vec<_> = items(&metadata["BuildProperties"]["EntryPoints"]).iter().filter_map(Value::as_str).collect();
    let bundle = Path::new(entry::split_handler(handler).0);
    // Several entry points keep the folders that tell them apart, so `b/index` is the bundle of `src/b/index.ts`.
    let shared_ending = |entry: &&&str| {
        let source = Path::new(entry).with_extension("");
        source.iter().rev().zip(bundle.iter().rev()).take_while(|(ours, theirs)| ours == theirs).count()
    };
    let chosen = entries.iter().rev().max_by_key(shared_ending);
    match (code, chosen) {
        (CodeLocation::Folder(root), Some(chosen)) if !chosen.contains('*') => {
            CodeLocation::Entry { module: paths::join(&root, chosen), root }
        }
        (code, _) => code,
    }
}

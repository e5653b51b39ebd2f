//! Terraform's `aws_lambda_function`, and the modules that wrap it.

mod module;
mod triggers;

use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, data, image};
use crate::base::handler::Handler;
use crate::base::{input, paths};
use crate::discover::entry;
use crate::semantic::resolve::sources;
use anyhow::Result;
use hcl::eval::Context;
use hcl::{Block, Map};
use module::{TerraformModule, attribute, value};
use regex::Regex;
use serde_json::Value;
use std::sync::LazyLock;

const MAX_MODULE_DEPTH: usize = 3;

/// A block that may be a function. Its labels need no quotes.
static DECLARES: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?mR-u)^\s*(resource\s+"?aws_lambda_function\b|module\s+["\w])"#).expect("the pattern is valid")
});

pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let text = input::skim(manifest.path);
    if !DECLARES.is_match(&text) {
        return Ok(Vec::new());
    }
    let body = match module::parse(manifest.path) {
        Err(_) if !text.contains("aws_lambda_function") && !text.contains("handler") => return Ok(Vec::new()),
        body => body?,
    };
    let module = TerraformModule::load(manifest.dir(), manifest.dir(), Map::new());
    let functions = body.blocks().flat_map(|block| functions(&module, block, 0));
    Ok(functions.filter_map(|function| function.locate(manifest)).collect())
}

fn functions(module: &TerraformModule, block: &Block, depth: usize) -> Vec<LambdaFunction> {
    let labels: Vec<_> = block.labels.iter().map(|label| label.as_str()).collect();
    let address = match (block.identifier(), &labels[..]) {
        ("resource", ["aws_lambda_function", name]) => format!("aws_lambda_function.{name}"),
        ("module", [name]) => format!("module.{name}"),
        _ => return Vec::new(),
    };
    let mut found = Vec::new();
    for context in module.instances(block) {
        let source = value(block, "source", &context);
        let local = source.as_str().filter(|source| source.starts_with('.') && depth < MAX_MODULE_DEPTH);
        let mut declared: Vec<_> = match local {
            Some(source) => {
                let inner = module.call(&paths::join(&module.dir, source), block, &context);
                inner.blocks.iter().flat_map(|block| functions(&inner, block, depth + 1)).collect()
            }
            None => function(module, block, &context).into_iter().collect(),
        };
        declared.iter_mut().for_each(|function| function.triggers.extend(triggers::of(module, &address)));
        found.extend(declared);
    }
    found
}

fn function(module: &TerraformModule, block: &Block, context: &Context) -> Option<LambdaFunction> {
    let setting = |name| value(block, name, context);
    let environment = block.body.blocks().find(|inner| inner.identifier() == "environment");
    let variables =
        environment.map_or_else(|| setting("environment_variables"), |inner| value(inner, "variables", context));
    let name = block.labels.last()?.as_str();
    let (handler, code) = if setting("package_type") == "Image" {
        let config = block.body.blocks().find(|inner| inner.identifier() == "image_config");
        let command = config.map_or_else(|| setting("image_config_command"), |inner| value(inner, "command", context));
        (command[0].clone(), CodeLocation::Image(image_build(module)))
    } else if attribute(block, "handler").is_empty() {
        return None;
    } else {
        (setting("handler"), code(module, block, context))
    };
    Some(LambdaFunction {
        name: name.into(),
        handler: data::text(&handler).unwrap_or_default(),
        code,
        runtime: setting("runtime"),
        env: data::environment(&variables),
        timeout_seconds: data::count(&setting("timeout")),
        triggers: Vec::new(),
    })
}

/// The one image that the module builds, with the community's `docker-build` module or the Docker provider.
fn image_build(module: &TerraformModule) -> Option<image::Build> {
    let build = |block: &Block, [context, dockerfile]: [&str; 2]| {
        let [context, dockerfile] = [context, dockerfile].map(|name| value(block, name, &module.context));
        Some(image::Build::at(&module.root, Some(context.as_str()?), dockerfile.as_str()))
    };
    let by_module = module.blocks.iter().filter(|block| attribute(block, "source").contains("docker-build"));
    let by_provider = module.resources().filter(|(address, _)| address.starts_with("docker_image."));
    let by_provider = by_provider.flat_map(|(_, block)| block.body.blocks().filter(|it| it.identifier() == "build"));
    let mut builds = (by_module.filter_map(|block| build(block, ["source_path", "docker_file_path"])))
        .chain(by_provider.filter_map(|block| build(block, ["context", "dockerfile"])));
    builds.next().filter(|_| builds.next().is_none())
}

fn code(module: &TerraformModule, function: &Block, context: &Context) -> CodeLocation {
    let source_path = value(function, "source_path", context);
    let at = |path: &str| match CodeLocation::at(&module.root, path) {
        CodeLocation::Folder(file) if file.is_file() => CodeLocation::Elsewhere(path.into()),
        code => code,
    };
    // A part with a `prefix_in_zip` lands in that folder, which the handler's path then starts with.
    let handler = data::text(&value(function, "handler", context)).unwrap_or_default();
    let part = |part: &Value| {
        let path = data::or(&part["path"], part).as_str()?;
        let Some(prefix) = part["prefix_in_zip"].as_str() else { return Some(at(path)) };
        let inside = std::path::Path::new(entry::split_handler(&handler).0).strip_prefix(prefix).ok()?;
        let root = paths::join(&module.root, path);
        Some(CodeLocation::Entry { module: sources::source_of(&root.join(inside))?, root })
    };
    let parts: Vec<_> = data::items(&source_path).iter().filter_map(part).collect();
    if !parts.is_empty() {
        return CodeLocation::Several(parts);
    }
    let archive = archive(module, function, context).and_then(|archive| {
        let sources = ["source_dir", "source_file"].map(|name| value(archive, name, context));
        sources.iter().find_map(Value::as_str).map(String::from)
    });
    archive.as_deref().map(at).unwrap_or_else(|| {
        let places = ["filename", "local_existing_package", "s3_key"].map(|name| value(function, name, context));
        CodeLocation::Elsewhere(places.iter().find_map(Value::as_str).unwrap_or("").into())
    })
}

/// The `archive_file` that a function deploys: by reference, through an object in S3, or by the same file name.
fn archive<'m>(module: &'m TerraformModule, function: &Block, context: &Context) -> Option<&'m Block> {
    let packaging = ["filename", "source_code_hash", "s3_key", "local_existing_package"];
    let mut written: String = packaging.iter().map(|name| attribute(function, name) + " ").collect();
    for (address, object) in module.resources().filter(|(address, _)| address.starts_with("aws_s3_")) {
        if module::refers_to(&written, &address) {
            written += &(attribute(object, "source") + " ");
        }
    }
    let file = value(function, "filename", context);
    let mut archives = module.resources().filter(|(address, _)| address.starts_with("archive_file."));
    let is_deployed = |(address, archive): &(String, &Block)| {
        module::refers_to(&written, address) || (file.is_string() && value(archive, "output_path", context) == file)
    };
    archives.find(is_deployed).map(|(_, archive)| archive)
}

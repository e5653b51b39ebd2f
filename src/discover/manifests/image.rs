//! Lambda functions that are deployed as container images.

use super::lambda::{CodeLocation, LambdaFunction};
use super::{Manifest, data};
use crate::base::handler::Handler;
use crate::base::paths;
use crate::discover::dockerfile::Image;
use crate::discover::entry;
use crate::semantic::resolve::sources;
use anyhow::Result;
use serde_json::json;
use std::path::{Path, PathBuf};

pub const BEHIND_WEB_ADAPTER: &str = "it is a server behind the Lambda Web Adapter; unless its routes are listed as \
                                      handlers, check its entry file as FILE#default with --platform vercel";

/// How an image is built.
pub struct Build {
    pub context: PathBuf,
    pub dockerfile: PathBuf,
}

impl Build {
    /// From the paths that a manifest in `dir` gives.
    pub fn at(dir: &Path, context: Option<&str>, dockerfile: Option<&str>) -> Self {
        let context = paths::join(dir, context.unwrap_or("."));
        Self { dockerfile: paths::join(&context, dockerfile.unwrap_or("Dockerfile")), context }
    }
}

/// A Dockerfile that starts from Lambda's image declares a function by itself, whichever tool deploys it.
pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let image = Image::read(manifest.path)?;
    // Its context is unknown: the likeliest is the nearest folder that has something that it copies.
    let has_sources = |dir: &&Path| {
        image.copies.iter().any(|(source, _)| source.len() > 2 && !source.starts_with('/') && dir.join(source).exists())
    };
    let context = paths::folders_above(manifest.path).take(3).find(has_sources).unwrap_or(manifest.dir());
    let build = Build { context: context.into(), dockerfile: manifest.path.into() };
    let is_function = image.is_lambda_for_node() && !image.command.is_empty() || image.has_web_adapter;
    let function =
        is_function.then(|| LambdaFunction::new(paths::name(manifest.dir()), CodeLocation::Image(Some(build))));
    Ok(Vec::from_iter(function.and_then(|function| function.locate(manifest))))
}

/// Completes a function from its image. Its `handler` is the command that overrides the image's, or empty.
pub fn locate(mut function: LambdaFunction, build: Option<Build>, manifest: &Manifest) -> Option<Handler> {
    let Some(Build { context, dockerfile }) = build else {
        function.code = CodeLocation::Elsewhere(String::new());
        return function.locate_or_list(manifest, "its image is built elsewhere");
    };
    let image = match Image::read(&dockerfile) {
        Ok(image) => image,
        Err(error) => return Some(manifest.unresolved(&function.name, &format!("{error:#}"))),
    };
    if !image.is_lambda_for_node() && image.node_major().is_none() {
        return None;
    }
    if image.has_web_adapter {
        return Some(manifest.unchecked(&function.name, BEHIND_WEB_ADAPTER));
    }
    if function.handler.is_empty() {
        function.handler = image.command.last().cloned().unwrap_or_default();
    }
    let (module, export) = entry::split_handler(&function.handler);
    let copied =
        image.copies.iter().rev().find_map(|(source, destination)| copied_to(module, &context, source, destination));
    function.code = match copied.or_else(|| sources::source_of(&paths::join(&context, module))) {
        Some(module) => CodeLocation::Entry { root: context, module },
        None if export.is_empty() => {
            let cause = format!("the command of {} names no handler as FILE.EXPORT", paths::display(&dockerfile));
            return Some(manifest.unresolved(&function.name, &cause));
        }
        None => CodeLocation::BuiltFrom(context),
    };
    function.runtime =
        format!("nodejs{}", image.node_major().map(|major| major.to_string()).unwrap_or_default()).into();
    function.env = data::environment(&json!(image.env)).into_iter().chain(function.env).collect();
    function.locate(manifest)
}

/// The source of `module`, if copying `source` of the context to `destination` puts it in the image.
fn copied_to(module: &str, context: &Path, source: &str, destination: &str) -> Option<PathBuf> {
    let roots = ["${LAMBDA_TASK_ROOT}", "$LAMBDA_TASK_ROOT", "/var/task", "."];
    let below_root = roots.iter().find_map(|root| destination.strip_prefix(root)).unwrap_or(destination);
    let below_root = Path::new(below_root.trim_matches('/'));
    let source = paths::join(context, source.split('*').next()?);
    let inside = Path::new(module).strip_prefix(below_root).ok();
    if paths::is_code(&source) {
        let is_it =
            inside == Some(Path::new(paths::stem(&source))) || below_root.with_extension("") == Path::new(module);
        return is_it.then(|| sources::source_of(&source))?;
    }
    sources::source_of(&source.join(inside?)).filter(|_| source.starts_with(context))
}

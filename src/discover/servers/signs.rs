//! The signs that a project is deployed as functions. Any of them wins over a sign of a server.

use super::pattern;
use crate::base::handler::Handler;
use crate::base::{input, paths};
use crate::discover::code::Modules;
use crate::semantic::resolve::package_json;
use regex::Regex;
use serde_json::Value;
use std::path::Path;
use std::sync::LazyLock;

/// Files that say that their folder is deployed as functions, by the start of their name.
const PLATFORM_FILES: [&str; 13] = [
    "vercel.json",
    "vercel.ts",
    ".vercel",
    "now.json",
    "netlify.toml",
    "wrangler.",
    "open-next.config.",
    "sst.config.",
    "amplify.yml",
    "app.arc",
    "serverless.y",
    "firebase.json",
    "host.json",
];
/// Those that also speak for the applications in the folders below.
const SITE_FILES: [&str; 2] = ["vercel.json", "netlify.toml"];
/// Packages that are of use only in a function, by the start of their name.
const PLATFORM_PACKAGES: [&str; 23] = [
    "@vercel/node",
    "@vercel/functions",
    "@vercel/remix",
    "@vercel/react-router",
    "@netlify/",
    "@opennextjs/",
    "@cloudflare/next-on-pages",
    "cloudflare:",
    "serverless-http",
    "aws-serverless-express",
    "@vendia/serverless-express",
    "@codegenie/serverless-express",
    "@fastify/aws-lambda",
    "hono/aws-lambda",
    "hono/vercel",
    "@middy/",
    "firebase-functions",
    "@azure/functions",
    "@google-cloud/functions-framework",
    "@sveltejs/adapter-vercel",
    "@sveltejs/adapter-netlify",
    "@astrojs/vercel",
    "@astrojs/netlify",
];
/// A project with one of these has routes that its framework mounts, and which no server imports by name.
const FRAMEWORKS: [&str; 7] =
    ["next", "nuxt", "astro", "@sveltejs/kit", "@remix-run/", "@react-router/", "@tanstack/react-start"];

static DEPLOYS_FUNCTIONS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\bvercel (?:deploy|--prod|build)|vercel-action|\bnetlify deploy|\bfunctions deploy|functions-framework")
});

fn depends_on(package: &Value, is_wanted: impl Fn(&str) -> bool) -> bool {
    let lists = ["dependencies", "devDependencies"].map(|list| package[list].as_object());
    lists.into_iter().flatten().any(|list| list.keys().any(|name| is_wanted(name)))
}

pub fn is_framework(name: &str) -> bool {
    FRAMEWORKS.iter().any(|it| name == *it || it.ends_with('/') && name.starts_with(it))
}

fn file_names(dir: &Path) -> impl Iterator<Item = String> {
    dir.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name().to_string_lossy().into_owned())
}

/// Whether anything says that the project in `dir` is also deployed as functions.
pub fn is_serverless(dir: &Path) -> bool {
    let (package, manifest) = (package_json(dir), dir.join("package.json"));
    let is_platform_file =
        |name: String| PLATFORM_FILES.iter().any(|it| name.starts_with(it)) && name != ".vercelignore";
    let is_in_site = paths::folders_above(&manifest).any(|dir| SITE_FILES.iter().any(|name| dir.join(name).is_file()));
    let workflows = paths::project_top(dir).join(".github/workflows");
    let mut deployments = file_names(&workflows).map(|name| input::skim(&workflows.join(name)));
    // A framework's application may install several adapters, of which its configuration picks one.
    let has_platform_package = depends_on(&package, |name| PLATFORM_PACKAGES.iter().any(|it| name.starts_with(it)));
    file_names(dir).any(is_platform_file)
        || is_in_site
        || has_platform_package && !depends_on(&package, is_framework)
        || DEPLOYS_FUNCTIONS.is_match(&package["scripts"].to_string())
        || dir == paths::project_top(dir) && deployments.any(|text| DEPLOYS_FUNCTIONS.is_match(&text))
}

/// Whether more than a name makes a function of it.
pub fn is_function_anyway(handler: &Handler, modules: &Modules) -> bool {
    // A platform's types are as good a sign as its code.
    let names_platform = |it: &str| it == "aws-lambda" || PLATFORM_PACKAGES.iter().any(|name| it.starts_with(name));
    let uses_platform = modules.outline(&handler.file).is_ok_and(|it| it.text.split(['"', '\'']).any(names_platform));
    let has_adapter = handler.framework.as_ref().is_some_and(|entry| !entry.deployment.is_assumed);
    handler.declared_in.is_some() || handler.doubt.is_some() || uses_platform || has_adapter
}

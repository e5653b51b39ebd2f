//! Cloudflare's wrangler.toml, wrangler.json and wrangler.jsonc.

use super::{Manifest, data};
use crate::base::handler::{Handler, Platform};
use crate::base::{input, paths};
use crate::discover::{entry, walk};
use anyhow::Result;
use serde_json::Value;
use std::path::Path;

/// The Worker's triggers are its methods, which the conventions find.
pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let config = load(manifest.path)?;
    let upload = &config["build"]["upload"];
    let in_environment = || data::entries(&config["env"]).find_map(|(_, environment)| environment["main"].as_str());
    let module = match (config["main"].as_str().or_else(in_environment), upload["main"].as_str()) {
        (Some(main), _) => entry::join(manifest.dir(), main),
        (None, Some(main)) => entry::join(&entry::join(manifest.dir(), upload["dir"].as_str().unwrap_or("dist")), main),
        (None, None) => return Ok(Vec::new()),
    };
    let name = config["name"].as_str().unwrap_or("main");
    let handler = manifest.export(name, manifest.dir(), &module, "default", Platform::Cloudflare);
    // A framework's adapter writes such a Worker, or a package holds it; the framework's routes are found as such.
    let is_generated = entry::output_folder(&handler.file, manifest.dir()).is_some() || paths::is_package(&module);
    let is_other = !walk::is_code(&module) && handler.problem.is_some();
    if is_generated || is_other {
        return Ok(Vec::new());
    }
    Ok(vec![Handler { env: data::environment(&config["vars"]), bindings: config, ..handler }])
}

/// A file such as wrangler.api.toml or wrangler.example.toml. It may be a mere sample or serve a test, so it counts
/// only if it leads to a source that is not skipped.
pub fn read_variant(manifest: &Manifest) -> Vec<Handler> {
    read(manifest).into_iter().flatten().filter(|handler| manifest.files.contains(&handler.file)).collect()
}

/// The configuration of the Pages project or Worker in `dir`, if it has one that can be read.
pub fn config_in(dir: &Path) -> Option<Value> {
    ["wrangler.json", "wrangler.jsonc", "wrangler.toml"].iter().find_map(|name| load(&dir.join(name)).ok())
}

fn load(path: &Path) -> Result<Value> {
    if paths::extension(path) == "toml" { input::read_toml(path) } else { input::json::read_with_comments(path) }
}

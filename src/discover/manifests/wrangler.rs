//! Cloudflare's wrangler.toml, wrangler.json and wrangler.jsonc.

use super::{Manifest, data};
use crate::base::handler::{Handler, Platform};
use crate::base::{development, input, paths};
use crate::semantic::resolve::{WRANGLER_FILES, sources};
use anyhow::Result;
use serde_json::Value;
use std::path::Path;

const INHERITED: [&str; 5] = ["name", "rules", "triggers", "compatibility_date", "compatibility_flags"];

/// The Worker's triggers are its methods, which the conventions find.
pub fn read(manifest: &Manifest) -> Result<Vec<Handler>> {
    let config = load(manifest.path)?;
    // An environment inherits `main`, but neither variables nor bindings.
    let with_own_main = data::entries(&config["env"]).filter(|(_, environment)| environment["main"].is_string());
    let environments = with_own_main.map(|(_, environment)| {
        let inherited = data::entries(&config).filter(|(key, _)| INHERITED.contains(&key.as_str()));
        inherited.chain(data::entries(environment)).map(|(key, value)| (key.clone(), value.clone())).collect()
    });
    Ok(std::iter::once(config.clone()).chain(environments).filter_map(|config| worker(manifest, config)).collect())
}

fn worker(manifest: &Manifest, config: Value) -> Option<Handler> {
    let upload = &config["build"]["upload"];
    let module = match config["main"].as_str() {
        Some(main) => paths::join(manifest.dir(), main),
        None => paths::join(
            &paths::join(manifest.dir(), upload["dir"].as_str().unwrap_or("dist")),
            upload["main"].as_str()?,
        ),
    };
    let name = config["name"].as_str().unwrap_or("main");
    let handler = manifest.export(name, manifest.dir(), &module, "default", Platform::Cloudflare);
    // A framework's adapter writes such a Worker, or a package holds it; the framework's routes are found as such.
    let is_generated = sources::output_folder(&handler.file, manifest.dir()).is_some() || paths::is_package(&module);
    let is_other = !paths::is_code(&module) && handler.problem.is_some();
    (!is_generated && !is_other).then(|| Handler {
        env: data::environment(&config["vars"]),
        bindings: config,
        ..handler
    })
}

/// A file such as wrangler.api.toml or wrangler.example.toml. It may be a mere sample or serve a test, so it counts
/// only if it leads to a source that is not skipped.
pub fn read_variant(manifest: &Manifest) -> Vec<Handler> {
    read(manifest).into_iter().flatten().filter(|handler| manifest.files.contains(&handler.file)).collect()
}

/// The configuration of the Pages project or Worker in `dir`, if it has one that can be read.
pub fn config_in(dir: &Path) -> Option<Value> {
    WRANGLER_FILES.iter().find_map(|name| load(&dir.join(name)).ok())
}

/// The top level is often the environment for development, whose switches are left out.
fn load(path: &Path) -> Result<Value> {
    let mut config = input::read_settings(path)?;
    if let Some(variables) = config.get_mut("vars").and_then(Value::as_object_mut) {
        variables.retain(|name, value| development::may_be_deployed(name, &data::text(value).unwrap_or_default()));
    }
    Ok(config)
}

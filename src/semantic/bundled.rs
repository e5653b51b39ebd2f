//! Imported files that the project's bundler turns into a value, whatever their extension says.

use super::build::directives::is_client_module;
use crate::base::framework::Framework;
use crate::base::handler::Handler;
use crate::base::input;
use crate::base::paths;
use anyhow::Result;
use globset::Glob;
use serde_json::Value;
use std::path::Path;

/// What `file` exports, unless it is code.
pub fn value(file: &Path, handler: &Handler) -> Result<Option<Value>> {
    let is_yaml = matches!(paths::extension(file), "yaml" | "yml");
    if file == handler.file {
        Ok(None)
    } else if is_left_to_the_browser(file, handler) {
        Ok(Some(Value::Object(Default::default())))
    } else if is_yaml && has_yaml_loader(file) {
        input::yaml::read(file).map(Some)
    } else if is_yaml || is_text_by_wrangler_rule(file, handler) {
        input::read_text(file).map(|text| Some(text.into()))
    } else {
        Ok(None)
    }
}

/// A server runs none of a `'use client'` module in Next.js's App Router, or of a `.client` one in React Router.
fn is_left_to_the_browser(file: &Path, handler: &Handler) -> bool {
    let Some(entry) = handler.framework.as_ref().filter(|_| !paths::is_package(file)) else { return false };
    let is_in_client_folder = || file.ancestors().any(|folder| paths::name(folder) == ".client");
    match entry.name {
        Framework::Next => !entry.is_pages_router() && is_client_module(&input::skim(file)),
        Framework::ReactRouter => paths::stem(file).ends_with(".client") || is_in_client_folder(),
        _ => false,
    }
}

/// Whether a package.json above `file` names a package such as `yaml-loader` or `@rollup/plugin-yaml`.
fn has_yaml_loader(file: &Path) -> bool {
    let is_loader =
        |name: &String| name.contains("yaml") && ["loader", "plugin", "require"].iter().any(|it| name.contains(it));
    file.ancestors().skip(1).map(|dir| dir.join("package.json")).any(|path| {
        let manifest = input::json::read_with_comments(&path).unwrap_or_default();
        let lists = ["dependencies", "devDependencies"].map(|key| manifest[key].as_object());
        lists.into_iter().flatten().any(|list| list.keys().any(is_loader))
    })
}

/// Wrangler matches a rule's globs with the relative specifier, and its `*` crosses folders.
fn is_text_by_wrangler_rule(file: &Path, handler: &Handler) -> bool {
    let Ok(inside) = file.strip_prefix(&handler.root) else { return false };
    let rules = handler.bindings["rules"].as_array().into_iter().flatten().filter(|rule| rule["type"] == "Text");
    let globs = rules.filter_map(|rule| rule["globs"].as_array()).flatten().filter_map(Value::as_str);
    globs
        .filter_map(|glob| Glob::new(glob).ok())
        .any(|glob| glob.compile_matcher().is_match(Path::new(".").join(inside)))
}

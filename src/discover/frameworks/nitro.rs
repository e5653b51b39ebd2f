//! Nuxt's server, and Nitro by itself: routes, middleware, plugins and tasks.

use super::hosting::Hosting;
use super::package::AppPackage;
use super::source::SourceFile;
use super::{App, EntryPoint, url_path};
use crate::base::framework::{EntryFunction, EntryKind, Framework, FunctionRole, Version};
use crate::base::handler::{Trigger, TriggerKind};
use crate::base::paths;
use crate::discover::conventions::METHODS;
use crate::discover::walk;
use crate::semantic::build::nitro_server_dir;
use serde_json::{Map, json};
use std::path::{Path, PathBuf};

pub fn app(package: &AppPackage) -> Option<App> {
    // TanStack Start may have a nitro.config.ts, and routes of its own kind.
    let server = nitro_server_dir(package.root).filter(|_| !super::tanstack_start::is_used_by(package))?;
    let (nuxt, nitro) = (package.config("nuxt"), package.config("nitro"));
    // Nuxt brings nitropack 2 up to its release 4.
    let usual = if package.depends_on("nuxt") && package.version("nuxt").major == 5 { 3 } else { 2 };
    let is_named = package.depends_on("nitro") && !package.depends_on("nitropack");
    let version = if is_named { package.version("nitro") } else { Version::new(usual, u32::MAX) };
    let hosting = Hosting::by_nitro_preset(package, &[&nuxt, &nitro], version);
    let tree = server.clone();
    let mut app = App::new(package.root, Framework::Nitro, hosting, move |source| Vec::from_iter(entry(source, &tree)));
    app.version = version;

    let modules_in = |name: &str| {
        let files = walk::under(&server.join(name), &mut Vec::new()).into_iter().map(|file| file.path);
        let is_used = |file: &PathBuf| SourceFile::at(file, package.modules).exported(&["default"]).len() == 1;
        files.filter(|file| paths::is_code(file) && !walk::is_auxiliary(file)).filter(is_used).collect::<Vec<_>>()
    };
    for (name, role) in [("plugins", FunctionRole::Setup), ("middleware", FunctionRole::Middleware)] {
        app.hooks.extend(modules_in(name).into_iter().map(|file| EntryFunction::new(role, file, "default")));
    }
    let task = |file: PathBuf| {
        let name = SourceFile::at(&file, package.modules).segments_in(&server.join("tasks"))?.join(":");
        Some((name, file.to_str()?.into()))
    };
    let tasks: Map<_, _> = modules_in("tasks").into_iter().filter_map(task).collect();
    let options = if nuxt.path.is_some() { &nuxt.options["nitro"] } else { &nitro.options };
    let runtime_config =
        [&nuxt.options["runtimeConfig"], &options["runtimeConfig"]].into_iter().find(|it| it.is_object());
    app.settings = json!({ "runtimeConfig": runtime_config, "storage": options["storage"], "tasks": tasks });
    Some(app)
}

fn entry(source: &SourceFile, server: &Path) -> Option<EntryPoint> {
    let segments = source.segments_in(server)?;
    let kind = match segments[..] {
        ["api" | "routes", _, ..] => EntryKind::Endpoint,
        ["middleware", _, ..] => EntryKind::Middleware,
        ["plugins", _, ..] => EntryKind::Plugin,
        ["tasks", _, ..] => EntryKind::Task,
        _ => return None,
    };
    let entry = EntryPoint::new(source, source.exported(&["default"]).first()?, kind);
    let mut segments = segments.strip_prefix(&["routes"]).unwrap_or(&segments).to_vec();
    let name = segments.pop()?;
    // A file such as `debug.get.dev.ts` is left out of a production build.
    let name = name.strip_suffix(".prod").unwrap_or(name);
    let (bare, suffix) = name.rsplit_once('.').unwrap_or((name, ""));
    let method = METHODS.into_iter().find(|method| method.eq_ignore_ascii_case(suffix));
    segments.push(if method.is_some() { bare } else { name });
    match kind {
        _ if matches!(suffix, "dev" | "prerender") => None,
        EntryKind::Endpoint => Some(entry.at(method, &url_path(&segments))),
        EntryKind::Task => Some(EntryPoint { trigger: Trigger::new(TriggerKind::Schedule), ..entry }),
        _ => Some(entry),
    }
}

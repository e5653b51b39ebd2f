//! React Router as a framework, and Remix: the loaders, actions and middleware of route modules.

use super::hosting::Hosting;
use super::package::AppPackage;
use super::source::SourceFile;
use super::{App, EntryPoint};
use crate::base::framework::{EntryFunction, EntryKind, Framework, FunctionRole};
use crate::base::handler::Platform;
use crate::base::{input, paths};
use crate::discover::code::Value;
use crate::semantic::resolve::sources;
use rustc_hash::FxHashMap;
use serde_json::json;
use std::path::{Path, PathBuf};

const ADAPTERS: [(&str, Platform); 7] = [
    ("@vercel/react-router", Platform::Vercel),
    ("@vercel/remix", Platform::Vercel),
    ("@netlify/vite-plugin-react-router", Platform::Netlify),
    ("@netlify/remix-adapter", Platform::Netlify),
    ("@netlify/remix-edge-adapter", Platform::Netlify),
    ("@cloudflare/vite-plugin", Platform::Cloudflare),
    ("@shopify/hydrogen", Platform::Cloudflare),
];
const MIDDLEWARE: [&str; 2] = ["middleware", "unstable_middleware"];
/// Where a project keeps the module that hands requests to the framework.
const SERVER_ENTRIES: [&str; 6] =
    ["server", "server/lambda", "server/app", "lambda", "functions/[[path]]", "load-context"];

/// A route's URL, and the modules of the routes around it, outermost first.
#[derive(Clone, Default)]
struct NestedRoute {
    path: String,
    parents: Vec<PathBuf>,
}

pub fn app(package: &AppPackage) -> Option<App> {
    let name = ["@react-router/dev", "@remix-run/dev"].into_iter().find(|name| package.depends_on(name))?;
    let configs = ["react-router", "vite", "remix"].map(|tool| package.config(tool));
    let plugin = configs[1].call_into(name).map(|call| call.argument(0).to_json()).unwrap_or_default();
    let option = |key: &str| configs.iter().map(|it| &it.options).chain([&plugin]).find_map(|it| it.get(key));
    let app_dir = paths::join(package.root, option("appDirectory").and_then(|it| it.as_str()).unwrap_or("app"));
    let server_entries = SERVER_ENTRIES.iter().filter_map(|name| package.module(&[name]));
    let server_text: String = server_entries.map(|file| input::skim(&file)).collect();
    let hosting = match configs.iter().find_map(|config| Hosting::by_adapters(package, config, &ADAPTERS)) {
        _ if option("ssr").is_some_and(|ssr| ssr == false) => Hosting::Static,
        Some(hosting) => hosting,
        None if server_text.contains("/architect") => Hosting::on(Platform::Lambda),
        None => Hosting::by_files(package),
    };
    let version = package.version(name);
    let has_middleware = version.major >= 8 || configs[0].text.contains("_middleware");

    let mut listed = FxHashMap::default();
    if let Some(table) = sources::with_any_extension(&app_dir.join("routes")) {
        list(&SourceFile::at(&table, package.modules).value("default"), &NestedRoute::default(), &app_dir, &mut listed);
    }
    let find = move |source: &SourceFile| entries(source, &app_dir, &listed, has_middleware);
    let mut app = App::new(package.root, Framework::ReactRouter, hosting, find);
    app.version = version;
    app.hooks = package.worker_entry(&app.hosting, "createRequestHandler");
    let has_own_context = server_text.contains("LoadContext") || server_text.contains("createPagesFunctionHandler");
    let has_single_fetch = configs.iter().any(|config| config.text.contains("singleFetch: true"));
    app.settings = json!({ "hasOwnContext": has_own_context, "hasSingleFetch": has_single_fetch });
    Some(app)
}

/// Follows the `route`, `index`, `layout` and `prefix` calls of app/routes.ts.
fn list(routes: &Value, around: &NestedRoute, app_dir: &Path, listed: &mut FxHashMap<PathBuf, NestedRoute>) {
    for route in routes.items() {
        let none = &Value::Unknown;
        let (path, file, children) = match route.as_foreign().map(|call| (call.name.as_str(), call)) {
            Some(("route", call)) => (call.argument(0), call.argument(1), call.arguments().last()),
            Some(("index" | "layout", call)) => (none, call.argument(0), call.arguments().last()),
            Some(("prefix", call)) => (call.argument(0), none, call.arguments().last()),
            _ => (route.field("path"), route.field("file"), Some(route.field("children"))),
        };
        let segment = path.as_text().unwrap_or("").replace('?', "").replace('*', "{splat+}");
        let path = format!("{}/{}", around.path, segment.trim_matches('/')).trim_matches('/').into();
        let mut placement = NestedRoute { path, parents: around.parents.clone() };
        if let Some(file) = file.as_text().and_then(|file| dunce::canonicalize(app_dir.join(file)).ok()) {
            listed.entry(file.clone()).or_insert_with(|| placement.clone());
            placement.parents.push(file);
        }
        if let Some(children @ (Value::List(_) | Value::Foreign(_))) = children {
            list(children, &placement, app_dir, listed);
        }
    }
}

/// The place of a file in app/routes, where a dot is a slash, `$id` a parameter and `_name` no segment.
fn by_file_name(segments: &[&str], routes: &Path) -> NestedRoute {
    let segments = segments.strip_suffix(&["route"]).or(segments.strip_suffix(&["index"])).unwrap_or(segments);
    // A dot in brackets is no separator.
    let name = segments.join(".").replace("[.]", "\0");
    let parts: Vec<_> = name.split('.').collect();
    let module = |length: usize| {
        let module = routes.join(parts[..length].join(".").replace('\0', "[.]"));
        sources::with_any_extension(&module).or_else(|| sources::with_any_extension(&module.join("route")))
    };
    let segment = |part: &&str| match part.trim_matches(['(', ')', '+', '_']).split_once('$') {
        Some((_, "")) => "{splat+}".into(),
        Some((_, name)) => {
            name.split_once('\0').map_or(format!("{{{name}}}"), |(name, rest)| format!("{{{name}}}\0{rest}"))
        }
        None => part.trim_matches(['(', ')', '+', '_']).replace(['[', ']'], ""),
    };
    let path: Vec<String> = parts.iter().filter(|part| !part.starts_with('_')).map(segment).collect();
    NestedRoute { path: path.join("/").replace('\0', "."), parents: (1..parts.len()).filter_map(module).collect() }
}

fn entries(
    source: &SourceFile,
    app_dir: &Path,
    listed: &FxHashMap<PathBuf, NestedRoute>,
    has_middleware: bool,
) -> Vec<EntryPoint> {
    let routes = app_dir.join("routes");
    let is_root = paths::folder(source.path) == app_dir && source.stem() == "root";
    let by_name = || Some(by_file_name(&source.segments_in(&routes)?, &routes));
    let placement = listed.get(source.path).cloned().or_else(by_name).or(is_root.then(NestedRoute::default));
    let Some(NestedRoute { path, parents }) = placement else { return Vec::new() };
    let root = sources::with_any_extension(&app_dir.join("root")).filter(|_| !is_root);
    let middleware_of = |file: PathBuf| {
        let name = *SourceFile::at(&file, source.modules).exported(&MIDDLEWARE).first().filter(|_| has_middleware)?;
        Some(EntryFunction::new(FunctionRole::Middleware, file, name))
    };
    let around: Vec<_> =
        root.into_iter().chain(parents).chain([source.path.into()]).filter_map(middleware_of).collect();
    let entry = |name: &str| {
        let mut entry = match name {
            "loader" => EntryPoint::new(source, name, EntryKind::Loader).at(Some("GET"), &path),
            "action" => EntryPoint::new(source, name, EntryKind::Action).at(None, &path),
            _ => EntryPoint::new(source, name, EntryKind::Middleware).at(None, &path),
        };
        entry.functions.splice(..0, around.iter().filter(|it| (&*it.file, &*it.name) != (source.path, name)).cloned());
        entry
    };
    let names = [&["loader", "action"][..], if has_middleware { &MIDDLEWARE } else { &[] }].concat();
    source.exported(&names).into_iter().map(entry).collect()
}

//! Astro: endpoints, pages, actions and middleware.

use super::hosting::Hosting;
use super::package::{AppPackage, ToolConfig};
use super::source::SourceFile;
use super::{App, EntryPoint, url_path};
use crate::base::framework::{EntryKind, Framework, FunctionRole};
use crate::base::handler::Platform;
use crate::base::paths;
use crate::semantic::build::astro::is_astro;
use serde_json::json;

const ADAPTERS: [(&str, Platform); 5] = [
    ("@astrojs/vercel", Platform::Vercel),
    ("@astrojs/netlify", Platform::Netlify),
    ("@astrojs/cloudflare", Platform::Cloudflare),
    ("astro-sst", Platform::Lambda),
    ("@astro-aws/adapter", Platform::Lambda),
];

pub fn app(package: &AppPackage) -> Option<App> {
    let config = package.config("astro");
    if !package.depends_on("astro") && config.path.is_none() {
        return None;
    }
    let src = config.options["srcDir"].as_str().unwrap_or("src");
    let module = |name: &str| package.module(&[&format!("{src}/{name}")]);
    let (actions, middleware, pages) =
        (module("actions"), module("middleware"), paths::join(package.root, src).join("pages"));
    let mut hooks = package.hooks(module("fetch").as_ref(), FunctionRole::Server, &["default"]);
    hooks.retain(|_| package.version("astro").major >= 7);
    hooks.extend(package.hooks(middleware.as_ref(), FunctionRole::Middleware, &["onRequest"]));
    let own_hooks = hooks.clone();
    let is_dynamic = config.options["output"] == "server";
    let find = move |source: &SourceFile| match source.segments_in(&pages) {
        Some(segments) if source.flag("prerender").map_or(is_dynamic, |prerender| !prerender) => {
            routes(source, &segments)
        }
        _ if actions.as_deref() == Some(source.path) => {
            let entry = |name: String| {
                let path = format!("_actions/{}", name.trim_start_matches("server."));
                EntryPoint::new(source, &name, EntryKind::ServerFunction).at(Some("POST"), &path)
            };
            source.exported(&["server"]).into_iter().flat_map(|name| source.functions_in(name)).map(entry).collect()
        }
        _ => {
            let own = own_hooks.iter().filter(|hook| hook.file == source.path);
            own.map(|hook| EntryPoint::new(source, &hook.name, EntryKind::Middleware)).collect()
        }
    };
    let mut app = App::new(package.root, Framework::Astro, hosting(package, &config), find);
    (app.version, app.hooks) = (package.version("astro"), hooks);
    let at_edge = ["edgeMiddleware: true", "middlewareMode: 'edge'", "middlewareMode: \"edge\""];
    app.settings = json!({ "hasEdgeMiddleware": at_edge.iter().any(|option| config.text.contains(option)) });
    Some(app)
}

fn hosting(package: &AppPackage, config: &ToolConfig) -> Hosting {
    Hosting::by_adapters(package, config, &ADAPTERS).unwrap_or_else(|| match config.call_into("@astrojs/node") {
        Some(node) if node.argument(0).field("mode").as_text() == Some("standalone") => {
            Hosting::Server(format!("{} builds a standalone server with @astrojs/node", config.name()))
        }
        None if !config.text.contains("adapter") && config.options.is_object() => Hosting::Static,
        _ => Hosting::by_files(package),
    })
}

fn routes(source: &SourceFile, segments: &[&str]) -> Vec<EntryPoint> {
    let path = url_path(segments);
    if segments.iter().any(|segment| segment.starts_with('_')) {
        Vec::new()
    } else if is_astro(source.path) {
        vec![EntryPoint::new(source, "default", EntryKind::Page).at(None, &path)]
    } else {
        let methods = source.methods("ALL").into_iter();
        methods.map(|(name, method)| EntryPoint::new(source, name, EntryKind::Endpoint).at(method, &path)).collect()
    }
}

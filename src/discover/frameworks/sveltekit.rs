//! SvelteKit: endpoints, server loads, form actions, hooks and remote functions.

use super::hosting::Hosting;
use super::package::AppPackage;
use super::source::SourceFile;
use super::{App, EntryPoint, url_path};
use crate::base::framework::{EntryKind, Framework, FunctionRole};
use crate::base::handler::Platform;
use crate::base::paths;
use crate::discover::walk;
use crate::semantic::resolve::sources;
use serde_json::json;
use std::path::Path;

const ADAPTERS: [(&str, Platform); 6] = [
    ("@sveltejs/adapter-vercel", Platform::Vercel),
    ("@sveltejs/adapter-netlify", Platform::Netlify),
    ("@sveltejs/adapter-cloudflare", Platform::Cloudflare),
    ("svelte-kit-sst", Platform::Lambda),
    ("sveltekit-adapter-aws", Platform::Lambda),
    ("svelte-adapter-azure-swa", Platform::Azure),
];
const SERVER_ADAPTERS: [&str; 3] = ["@sveltejs/adapter-node", "svelte-adapter-bun", "@deno/svelte-adapter"];

pub fn app(package: &AppPackage) -> Option<App> {
    if !package.depends_on("@sveltejs/kit") {
        return None;
    }
    let files = package.config("svelte").options["kit"]["files"].take();
    let routes = paths::join(package.root, files["routes"].as_str().unwrap_or("src/routes"));
    let hooks = package.module(&[files["hooks"]["server"].as_str().unwrap_or("src/hooks.server")]);
    let (tree, hooks_file) = (routes.clone(), hooks.clone());
    let find = move |source: &SourceFile| match source.segments_in(&tree) {
        _ if hooks_file.as_deref() == Some(source.path) => hook_entries(source),
        _ if source.stem().ends_with(".remote") && !source.is_aside() => remote_functions(source),
        Some(segments) => route_entries(source, &tree, &url_path(&segments[..segments.len() - 1])),
        None => Vec::new(),
    };
    let mut app = App::new(package.root, Framework::Sveltekit, hosting(package), find);
    (app.version, app.settings) = (package.version("@sveltejs/kit"), json!({ "routes": routes.to_string_lossy() }));
    app.hooks = package.hooks(hooks.as_ref(), FunctionRole::Setup, &["init"]);
    app.hooks.extend(package.hooks(hooks.as_ref(), FunctionRole::Middleware, &HOOKS));
    Some(app)
}

const HOOKS: [&str; 3] = ["handle", "handleFetch", "handleError"];

fn hosting(package: &AppPackage) -> Hosting {
    // Release 3 reads only the Vite configuration, which release 2 prefers if it has the settings.
    let configs = [package.config("vite"), package.config("svelte")];
    let named = configs.iter().find_map(|config| {
        let server = SERVER_ADAPTERS.iter().find(|adapter| config.call_into(adapter).is_some());
        let server = server.map(|adapter| Hosting::Server(format!("{} builds it with {adapter}", config.name())));
        let automatic = config.call_into("@sveltejs/adapter-auto").map(|_| Hosting::by_files(package));
        let prerendered = config.call_into("@sveltejs/adapter-static").map(|_| Hosting::Static);
        Hosting::by_adapters(package, config, &ADAPTERS).or(automatic).or(server).or(prerendered)
    });
    let mut hosting = named.unwrap_or_else(|| Hosting::by_files(package));
    if let Hosting::Functions(deployment) = &mut hosting {
        deployment.is_lambda_style = deployment.adapter.major < 6 && !deployment.is_edge;
        // What adapter-auto installs is not in package.json, so any release's `platform` may be there.
        deployment.is_assumed |= deployment.platform == Platform::Cloudflare && !package.depends_on(ADAPTERS[2].0);
    }
    hosting
}

fn hook_entries(source: &SourceFile) -> Vec<EntryPoint> {
    source.exported(&HOOKS).into_iter().map(|name| EntryPoint::new(source, name, EntryKind::Middleware)).collect()
}

fn remote_functions(source: &SourceFile) -> Vec<EntryPoint> {
    let runs_on_request = |name: &&String| {
        let value = source.value(name);
        !value.is_data() && value.as_foreign().is_none_or(|made| made.name != "prerender")
    };
    let entry = |name: &String| EntryPoint::new(source, name, EntryKind::ServerFunction).at(Some("POST"), "");
    source.exports().iter().filter(runs_on_request).map(entry).collect()
}

fn route_entries(source: &SourceFile, tree: &Path, path: &str) -> Vec<EntryPoint> {
    let entry = |name: &str, kind, method| EntryPoint::new(source, name, kind).at(method, path);
    let mut entries = Vec::new();
    match source.stem() {
        "+server" if source.flag("prerender") != Some(true) => {
            let methods = source.methods("fallback").into_iter();
            entries.extend(methods.map(|(name, method)| entry(name, EntryKind::Endpoint, method)));
        }
        "+page.server" | "+layout.server" => {
            let load = source.exported(&["load"]).into_iter().filter(|_| !is_prerendered(source, tree));
            entries.extend(load.map(|name| entry(name, EntryKind::Loader, Some("GET"))));
            let actions = source.exported(&["actions"]).into_iter().flat_map(|name| source.functions_in(name));
            entries.extend(actions.map(|name| entry(&name, EntryKind::Action, Some("POST"))));
        }
        _ => {}
    }
    // One route may ask for Vercel's edge runtime.
    let is_edge = source.text().contains("edge") && source.value("config").field("runtime").as_text() == Some("edge");
    entries.into_iter().map(|entry| EntryPoint { is_edge, ..entry }).collect()
}

/// A page takes `prerender` from the nearest module that sets it. A layout runs unless all its pages are prerendered.
fn is_prerendered(source: &SourceFile, tree: &Path) -> bool {
    let page_is = |dir: &Path| {
        let layouts = dir.ancestors().take_while(|dir| dir.starts_with(tree)).map(|dir| dir.join("+layout"));
        let modules = std::iter::once(dir.join("+page")).chain(layouts);
        let files = modules.flat_map(|it| [it.with_added_extension("server"), it]);
        let mut files = files.filter_map(|module| sources::with_any_extension(&module));
        files.find_map(|file| SourceFile::at(&file, source.modules).flag("prerender")) == Some(true)
    };
    let dir = paths::folder(source.path);
    let pages_below =
        || walk::under(dir, &mut Vec::new()).into_iter().filter(|it| paths::name(&it.path).starts_with("+page"));
    page_is(dir) && (source.stem() == "+page.server" || pages_below().all(|page| page_is(paths::folder(&page.path))))
}

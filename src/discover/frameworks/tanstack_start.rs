//! TanStack Start: server functions, server routes and global middleware.

use super::hosting::Hosting;
use super::package::AppPackage;
use super::source::SourceFile;
use super::{App, EntryPoint};
use crate::base::framework::{EntryKind, Framework, FunctionRole};
use crate::base::handler::Platform;
use crate::discover::code::{Evaluator, Value};
use crate::discover::conventions::METHODS;
use regex::Regex;
use std::sync::LazyLock;

const PACKAGES: [&str; 3] = ["@tanstack/react-start", "@tanstack/solid-start", "@tanstack/start"];
const PLUGINS: [(&str, Platform); 2] =
    [("@netlify/vite-plugin", Platform::Netlify), ("@cloudflare/vite-plugin", Platform::Cloudflare)];

/// A method in a table of handlers that is made by a function.
static METHOD_KEY: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(&format!(r"[{{,\n]\s*(?:async )?({}|ANY)\s*[:(,]", METHODS.join("|"))).expect("the pattern is valid")
});

pub fn is_used_by(package: &AppPackage) -> bool {
    PACKAGES.iter().any(|name| package.depends_on(name))
}

pub fn app(package: &AppPackage) -> Option<App> {
    let name = PACKAGES.into_iter().find(|name| package.depends_on(name))?;
    let configs = ["vite", "nitro", "app"].map(|tool| package.config(tool));
    let hosting = Hosting::by_adapters(package, &configs[0], &PLUGINS)
        .unwrap_or_else(|| Hosting::by_nitro_preset(package, &configs.each_ref(), package.version("nitro")));
    let mut hooks = package.worker_entry(&hosting, "server-entry");
    let is_a_worker = !hooks.is_empty();
    if !is_a_worker {
        let server = package.module(&["src/server"]);
        let server = server.filter(|file| SourceFile::at(file, package.modules).text().contains("server-entry"));
        hooks = package.hooks(server.as_ref(), FunctionRole::Server, &["default"]);
    }
    hooks.extend(package.hooks(package.module(&["src/start"]).as_ref(), FunctionRole::Middleware, &["startInstance"]));
    // The wrangler file already makes a handler of its Worker.
    let own_hooks = hooks[usize::from(is_a_worker)..].to_vec();
    let find = move |source: &SourceFile| {
        let own = own_hooks.iter().filter(|hook| hook.file == source.path);
        let own = own.map(|hook| EntryPoint::new(source, &hook.name, EntryKind::Middleware));
        own.chain(server_functions(source)).chain(server_routes(source)).collect()
    };
    let mut app = App::new(package.root, Framework::TanstackStart, hosting, find);
    (app.version, app.hooks) = (package.version(name), hooks);
    Some(app)
}

/// The top-level variables that hold `createServerFn().….handler(…)`, whether or not they are exported.
fn server_functions(source: &SourceFile) -> Vec<EntryPoint> {
    let entry =
        |name: &str| EntryPoint::new(source, name, EntryKind::ServerFunction).at(None, &format!("_serverFn/{name}"));
    if source.is_aside() || !source.text().contains(".handler(") {
        return Vec::new();
    }
    let Some(module) = source.outline() else {
        return source
            .exports()
            .iter()
            .filter(|_| source.text().contains("createServerFn"))
            .map(|it| entry(it))
            .collect();
    };
    let is_server_function = |name: &&String| {
        let value = Evaluator::new(source.modules).local(&module, name).unwrap_or_default();
        value.as_foreign().is_some_and(|made| {
            made.name == "handler"
                && made.file() == Some(source.path)
                && made.steps().any(|step| step.name == "createServerFn")
        })
    };
    module
        .locals
        .keys()
        .filter(|name| module.is_made_by_call(name))
        .filter(is_server_function)
        .map(|it| entry(it))
        .collect()
}

/// `createFileRoute(path)({ server: { handlers } })`, and `createServerFileRoute(path).methods(handlers)` before it.
fn server_routes(source: &SourceFile) -> Vec<EntryPoint> {
    if !source.text().contains("FileRoute(") || !source.path.iter().any(|folder| folder == "routes") {
        return Vec::new();
    }
    let mut entries = Vec::new();
    for export in source.exported(&["Route", "ServerRoute", "APIRoute"]) {
        let route = source.value(export);
        let Some(made) = route.as_foreign() else { continue };
        let options = made.argument(0);
        let handlers = if export == "Route" { options.field("server").field("handlers") } else { options };
        let methods: Vec<_> = match handlers {
            Value::Object(table) => table.fields.iter().map(|(method, _)| method.as_str()).collect(),
            Value::Unknown if export == "Route" && matches!(options.field("server"), Value::Unknown) => continue,
            _ => METHOD_KEY.captures_iter(source.text()).map(|found| found.extract::<1>().1[0]).collect(),
        };
        let path = made.steps().find_map(|step| step.argument(0).as_text()).unwrap_or("");
        for method in methods {
            let mut entry = EntryPoint::new(source, method, EntryKind::Endpoint).at(Some(method), &url_path(path));
            (entry.functions[0].name, entry.functions[0].offset) =
                (export.into(), source.offset_of(handlers.field(method)));
            entries.push(entry);
        }
    }
    entries
}

/// `$id` is a parameter and `$` the rest of the path. A segment that starts with `_` only groups routes.
fn url_path(route: &str) -> String {
    let segment = |part: &str| match part.split_once('$') {
        Some((_, name)) => match name.split(|it: char| !it.is_alphanumeric()).next() {
            Some("") | None => "{_splat+}".into(),
            Some(name) => format!("{{{name}}}"),
        },
        None => part.trim_end_matches('_').to_owned(),
    };
    route.split('/').filter(|part| !part.starts_with(['_', '('])).map(segment).collect::<Vec<_>>().join("/")
}

//! Next.js: route handlers, API routes, middleware, server actions, server components and `getServerSideProps`.

mod actions;
mod rendering;

use super::hosting::{Hosting, platforms_by_files};
use super::package::AppPackage;
use super::source::SourceFile;
use super::{App, EntryPoint, url_path};
use crate::base::framework::{EntryKind, Framework, FunctionRole};
use crate::base::handler::Platform;
use crate::base::keep_alive::EMULATES_VERCEL;
use crate::base::{input, paths};
use crate::discover::conventions::METHODS;
use crate::discover::walk;
use std::path::{Path, PathBuf};

pub fn app(package: &AppPackage) -> Option<App> {
    package.depends_on("next").then(|| app_in(package, true))
}

/// For a file whose place or directive is Next.js's, although no package.json beside it names Next.js.
pub fn app_around(source: &SourceFile) -> Option<App> {
    let named = |name| source.path.ancestors().skip(1).filter(move |dir| paths::name(dir) == name).map(paths::folder);
    let is_root =
        |dir: &&Path| [source.given, paths::working_dir()].contains(dir) || dir.join("package.json").is_file();
    let root = match source.stem() {
        "route" => {
            named("app").map(walk::outside_src).find(is_root).or_else(|| named("app").map(walk::outside_src).next())
        }
        "middleware" | "proxy" if source.text().contains("next/server") => {
            Some(walk::outside_src(paths::folder(source.path))).filter(is_root)
        }
        _ => None,
    };
    let pages = || named("api").find(|dir| paths::name(dir) == "pages").map(paths::folder).map(walk::outside_src);
    // A workspace's package may hold the actions of an application.
    let shared = || actions::may_be_in(source).then(|| paths::package_dir(source.path))?;
    Some(app_in(&AppPackage::new(root.or_else(pages).or_else(shared)?, source.modules), false))
}

fn app_in(package: &AppPackage, renders_pages: bool) -> App {
    let root = package.root.to_owned();
    let renders_pages = renders_pages && package.config("next").options["output"] != "export";
    let find = move |source: &SourceFile| {
        let routes = [root.clone(), root.join("src")].into_iter().flat_map(|dir| routes(source, dir, renders_pages));
        routes.chain(actions::entries(source)).collect()
    };
    let mut app = App::new(package.root, Framework::Next, hosting(package), find);
    app.version = package.version("next");
    let instrumentation = package.module(&["instrumentation", "src/instrumentation"]);
    app.hooks = package.hooks(instrumentation.as_ref(), FunctionRole::Setup, &["register"]);
    let settings = ["sst.config.ts", "open-next.config.ts", "serverless.yml", "package.json"];
    if settings.iter().any(|name| input::skim(&package.root.join(name)).contains(EMULATES_VERCEL)) {
        app.env.insert(EMULATES_VERCEL.into(), Some("true".into()));
    }
    app
}

fn hosting(package: &AppPackage) -> Hosting {
    let open_next = package.config("open-next");
    let mut platforms = platforms_by_files(package);
    let is_built_for_cloudflare =
        ["@opennextjs/cloudflare", "@cloudflare/next-on-pages"].map(|it| package.depends_on(it));
    match &open_next.path {
        Some(_) if open_next.text.contains("loudflare") => Hosting::on(Platform::Cloudflare),
        Some(_) if open_next.text.contains("aws") => Hosting::on(Platform::Lambda),
        // Without OpenNext's own file, a wrangler file or a Lambda manifest may be about other functions.
        _ => {
            platforms.retain(|&platform| match platform {
                Platform::Cloudflare => is_built_for_cloudflare.contains(&true),
                other => other != Platform::Lambda,
            });
            Hosting::among(package, &platforms)
        }
    }
}

/// The entries that `source` has by its place below `dir`, which holds `app` and `pages`.
fn routes(source: &SourceFile, dir: PathBuf, renders_pages: bool) -> Vec<EntryPoint> {
    let entries = |names: &[&str], kind, path: &str| {
        let method = |name: &str| METHODS.into_iter().find(|method| *method == name);
        source
            .exported(names)
            .into_iter()
            .map(|name| EntryPoint::new(source, name, kind).at(method(name), path))
            .collect::<Vec<_>>()
    };
    if let Some(mut segments) = source.segments_in(&dir.join("app")) {
        segments.pop();
        let is_private = segments.iter().any(|segment| segment.starts_with('_'));
        segments.retain(|segment| !segment.starts_with('@'));
        return match source.stem() {
            _ if is_private => Vec::new(),
            "route" => entries(&METHODS, EntryKind::Endpoint, &url_path(&segments)),
            "page" | "layout" if renders_pages && rendering::runs_on_request(source, &dir.join("app")) => {
                entries(&["default", "generateMetadata"], EntryKind::Page, &url_path(&segments))
            }
            _ => Vec::new(),
        };
    }
    if let Some(segments) = source.segments_in(&dir.join("pages")) {
        let path = url_path(&segments);
        return match segments[..] {
            ["api", _, ..] if source.value("default").is_data() => Vec::new(),
            ["api", _, ..] => entries(&["default"], EntryKind::PagesApi, &path),
            _ if !renders_pages => Vec::new(),
            // A static page runs again in a function only if it is revalidated.
            _ if source.text().contains("revalidate") => {
                entries(&["getServerSideProps", "getStaticProps"], EntryKind::Loader, &path)
            }
            _ => entries(&["getServerSideProps"], EntryKind::Loader, &path),
        };
    }
    let has_routes = || dir.join("app").is_dir() || dir.join("pages").is_dir();
    if paths::folder(source.path) != dir || !matches!(source.stem(), "middleware" | "proxy") || !has_routes() {
        return Vec::new();
    }
    entries(&["middleware", "proxy", "default"], EntryKind::Middleware, "").into_iter().take(1).collect()
}

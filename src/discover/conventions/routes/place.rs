//! What a file's place in its project makes of it, and at which URL.

use crate::base::{input, paths};
use crate::discover::walk;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RouterStyle {
    Vercel,
    /// Vercel runs middleware in front of any framework.
    VercelMiddleware,
    /// An Express or Hono app that is a whole Vercel project.
    VercelServer,
    Netlify,
    CloudflarePages,
}

pub struct Route {
    pub(super) style: RouterStyle,
    /// The folder whose layout gives the routes.
    tree: PathBuf,
    pub(super) root: PathBuf,
}

impl Route {
    /// `given` is the path that the user named, which counts as a project's root.
    pub fn of(file: &Path, given: &Path) -> Option<Self> {
        let place = RoutePlace { file, given };
        if walk::is_auxiliary(file) {
            return None;
        }
        let styles = [
            RoutePlace::middleware,
            RoutePlace::netlify,
            RoutePlace::vercel,
            RoutePlace::vercel_server,
            RoutePlace::cloudflare_pages,
        ];
        styles.iter().find_map(|style| style(&place))
    }

    fn new(style: RouterStyle, tree: &Path, above: &Path) -> Self {
        Self { style, tree: tree.into(), root: walk::outside_src(above).into() }
    }

    /// Whether a folder with the name of a test or build folder is a part of the route.
    pub fn may_hold(&self, dir: &Path) -> bool {
        let is_routed = match self.style {
            RouterStyle::Netlify => true,
            // Any project may have a folder `api`, with its own build output.
            RouterStyle::Vercel => paths::name(dir) == "test",
            _ => false,
        };
        is_routed && dir.starts_with(&self.tree)
    }

    pub(super) fn is_private(&self, file: &Path) -> bool {
        self.segments(file).iter().any(|segment| segment.starts_with('_'))
    }

    fn segments<'f>(&self, file: &'f Path) -> Vec<&'f str> {
        let folders = paths::folder(file).strip_prefix(&self.tree).into_iter().flatten();
        folders.filter_map(|folder| folder.to_str()).chain([paths::stem(file)]).collect()
    }

    /// The URL's path; `None` for an app that routes for itself.
    pub(super) fn url_path(&self, file: &Path) -> Option<String> {
        let mut segments = self.segments(file);
        match self.style {
            RouterStyle::VercelServer => return None,
            RouterStyle::Netlify => return Some(format!("/.netlify/functions/{}", segments[0])),
            RouterStyle::Vercel => segments.insert(0, "api"),
            _ => {}
        }
        segments.pop_if(|last| matches!(*last, "index" | "route" | "middleware" | "_middleware"));
        Some(segments.into_iter().map(as_in_api_gateway).collect::<Vec<_>>().join("/"))
    }
}

/// `{id}` for `[id]`, and `{rest+}` for `[...rest]` and `[[rest]]`.
fn as_in_api_gateway(segment: &str) -> String {
    if !segment.starts_with('[') {
        return segment.into();
    }
    let takes_rest = segment.contains("...") || segment.starts_with("[[");
    format!("{{{}{}}}", segment.trim_matches(['[', ']', '.']), if takes_rest { "+" } else { "" })
}

pub(super) fn has_vercel_config(dir: &Path) -> bool {
    ["vercel.json", "now.json"].iter().any(|name| dir.join(name).is_file())
}

struct RoutePlace<'a> {
    file: &'a Path,
    given: &'a Path,
}

impl RoutePlace<'_> {
    fn middleware(&self) -> Option<Route> {
        let dir = paths::folder(self.file);
        let is_on_vercel = || has_vercel_config(dir) || input::skim(self.file).contains("@vercel/");
        (paths::stem(self.file) == "middleware" && self.is_root(dir) && is_on_vercel())
            .then(|| Route::new(RouterStyle::VercelMiddleware, dir, dir))
    }

    fn netlify(&self) -> Option<Route> {
        let (stem, dir) = (paths::stem(self.file), paths::folder(self.file));
        let may_have_own_folder = stem == "index" || stem == paths::name(dir);
        let mut trees = dir.ancestors().take(if may_have_own_folder { 2 } else { 1 });
        trees.find_map(|tree| Some(Route::new(RouterStyle::Netlify, tree, netlify_site(tree)?)))
    }

    fn vercel(&self) -> Option<Route> {
        let api = self.folders_named("api").find(|api| self.is_root(paths::folder(api)))?;
        Some(Route::new(RouterStyle::Vercel, api, paths::folder(api)))
    }

    fn vercel_server(&self) -> Option<Route> {
        let dir = paths::folder(self.file);
        let root = walk::outside_src(dir);
        // Such a project needs no vercel.json, but Vercel's command line has Git ignore its folder.
        let is_linked =
            || input::skim(&root.join(".gitignore")).lines().any(|line| line.trim_matches('/') == ".vercel");
        let is_entry =
            matches!(paths::stem(self.file), "app" | "index" | "server") && root.join("package.json").is_file();
        (is_entry && (has_vercel_config(root) || is_linked())).then(|| Route::new(RouterStyle::VercelServer, dir, dir))
    }

    fn cloudflare_pages(&self) -> Option<Route> {
        let functions = self.folders_named("functions").next()?;
        let text = input::read_text(self.file).ok()?;
        let is_pages = text.contains("onRequest") && !text.contains("firebase-functions");
        is_pages.then(|| Route::new(RouterStyle::CloudflarePages, functions, paths::folder(functions)))
    }

    /// The folders of that name that hold the file, innermost first.
    fn folders_named(&self, name: &str) -> impl Iterator<Item = &Path> {
        self.file.ancestors().skip(1).filter(move |dir| paths::name(dir) == name)
    }

    fn is_root(&self, dir: &Path) -> bool {
        dir == self.given || dir == paths::working_dir() || dir.join("package.json").is_file() || has_vercel_config(dir)
    }
}

/// The site whose folder of functions `dir` is.
fn netlify_site(dir: &Path) -> Option<&Path> {
    if dir.ends_with("netlify/functions") || dir.ends_with("netlify/edge-functions") {
        return dir.ancestors().nth(2);
    }
    let site = dir.ancestors().skip(1).take(3).find(|site| site.join("netlify.toml").is_file())?;
    let config = input::read_toml(&site.join("netlify.toml")).ok()?;
    let base = paths::join(site, config["build"]["base"].as_str().unwrap_or("").trim_start_matches('/'));
    let named = [&config["functions"]["directory"], &config["build"]["functions"], &config["build"]["edge_functions"]];
    let mut named = named.into_iter().filter_map(|name| name.as_str());
    named.any(|name| paths::join(&base, name.trim_start_matches('/')) == dir).then_some(site)
}

//! Platforms on which a file's place makes it a function: Next.js, Vercel, Netlify and Cloudflare Pages.

use super::signature::{self, Signature};
use super::{Candidate, Evidence, Subject};
use crate::discover::code::{Outline, Value};
use crate::discover::manifests::wrangler_config_in;
use crate::discover::{entry, walk};
use crate::handler::{Platform, Trigger, TriggerKind as Kind};
use crate::{input, paths};
use std::path::{Path, PathBuf};

const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
const SERVERS: [&str; 7] = ["express", "koa", "fastify", "hono", "hono/vercel", "http", "micro"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    NextApp,
    NextPages,
    NextMiddleware,
    Vercel,
    Netlify,
    CloudflarePages,
}

pub struct Route {
    style: Style,
    /// The folder whose layout gives the routes.
    tree: PathBuf,
    root: PathBuf,
}

impl Route {
    pub fn of(file: &Path, given: &Path) -> Option<Self> {
        if walk::is_auxiliary(file) {
            return None;
        }
        let is_root = |dir: &Path| {
            dir == given
                || dir == paths::working_dir()
                || ["package.json", "vercel.json", "now.json"].iter().any(|name| dir.join(name).is_file())
        };
        let route = |style, tree: &Path, above: &Path| {
            let root = if walk::name(above) == "src" { walk::folder(above) } else { above };
            Some(Self { style, tree: tree.into(), root: root.into() })
        };
        let stem = walk::stem(file);
        let folders = || file.ancestors().skip(1).zip(file.ancestors().skip(2));
        let named = |name| folders().filter(move |(dir, _)| walk::name(dir) == name);
        let holds_app = |dir: &Path| is_root(dir) || (walk::name(dir) == "src" && is_root(walk::folder(dir)));
        if stem == "route"
            && let Some((app, above)) = named("app").find(|(_, above)| holds_app(above)).or_else(|| named("app").next())
        {
            return route(Style::NextApp, app, above);
        }
        if let Some((_, pages)) = named("api").find(|(_, above)| walk::name(above) == "pages") {
            return route(Style::NextPages, pages, walk::folder(pages));
        }
        let dir = walk::folder(file);
        if matches!(stem, "middleware" | "proxy")
            && holds_app(dir)
            && (dir.join("app").is_dir() || dir.join("pages").is_dir())
        {
            return route(Style::NextMiddleware, dir, dir);
        }
        let trees = folders().take(if stem == "index" || stem == walk::name(dir) { 2 } else { 1 });
        if let Some((tree, root)) = trees.into_iter().find_map(|(tree, _)| Some((tree, netlify_site(tree)?))) {
            return route(Style::Netlify, tree, root);
        }
        if let Some((api, root)) = named("api").find(|(_, above)| is_root(above)) {
            return route(Style::Vercel, api, root);
        }
        let (functions, root) = named("functions").next()?;
        let is_pages =
            input::read_text(file).is_ok_and(|text| text.contains("onRequest") && !text.contains("firebase-functions"));
        route(Style::CloudflarePages, functions, root).filter(|_| is_pages)
    }

    /// Whether a folder with the name of a test or build folder is a part of the route.
    pub fn may_hold(&self, dir: &Path) -> bool {
        let is_routed = matches!(self.style, Style::NextApp | Style::NextPages | Style::Netlify)
            || (self.style == Style::Vercel && walk::name(dir) == "test");
        is_routed && dir.starts_with(&self.tree)
    }

    /// The names alone tell a Next.js route's handlers, which spares reading the wrappers that it imports.
    pub fn by_names(&self, module: &Outline) -> Option<Vec<Candidate>> {
        let (exports, file) = (&module.exports, &module.path);
        let methods = exports.named.iter().filter(|(name, _)| METHODS.contains(&name.as_str()));
        let found: Vec<_> = methods.map(|(method, _)| self.candidate(file, method, &Value::Unknown)).collect();
        let is_all = self.style == Style::NextApp && exports.stars.is_empty() && exports.whole.is_none();
        (is_all && !found.is_empty() && !self.is_private(file)).then_some(found)
    }

    pub fn handlers(&self, subject: &Subject) -> Vec<Candidate> {
        let file = subject.path();
        let callable = || subject.exports.iter().filter(|(_, value)| !value.is_data()).map(|(name, _)| name.as_str());
        let methods: Vec<_> = callable().filter(|name| METHODS.contains(name)).collect();
        let default = subject
            .export("default")
            .filter(|value| !value.is_data() || !matches!(value.field("fetch"), Value::Unknown));
        let first_of = |names: &[&'static str]| names.iter().copied().find(|name| callable().any(|it| it == *name));
        let exports = match self.style {
            Style::NextApp | Style::Vercel if self.is_private(file) => Vec::new(),
            Style::NextApp => methods,
            // Astro keeps its endpoints in the same place, and calls them in its own way.
            Style::NextPages => default.map(|_| "default").into_iter().collect(),
            Style::NextMiddleware if !subject.module.imports_any(&["next/server"]) => Vec::new(),
            Style::NextMiddleware => first_of(&["middleware", "proxy", "default"]).into_iter().collect(),
            Style::Vercel if !methods.is_empty() => methods,
            Style::Vercel => self.is_vercel_function(subject, default).then_some("default").into_iter().collect(),
            Style::Netlify => first_of(&["handler", "default"]).into_iter().collect(),
            Style::CloudflarePages => {
                let names = subject.exports.iter().map(|(name, _)| name.as_str());
                names.filter(|name| name.starts_with("onRequest")).collect()
            }
        };
        let config = subject.export("config").unwrap_or(&Value::Unknown);
        exports.into_iter().map(|export| self.candidate(file, export, config)).collect()
    }

    /// For a file that gives no outline.
    pub fn by_text(&self, file: &Path, text: &str) -> Vec<Candidate> {
        let is_exported = |name: &&str| {
            ["function ", "const ", "exports.", "as "].iter().any(|before| text.contains(&format!("{before}{name}")))
        };
        let export = match self.style {
            Style::CloudflarePages => Some("onRequest"),
            Style::NextMiddleware => None,
            _ if text.contains("export default") || text.contains("module.exports =") => Some("default"),
            Style::Netlify => Some("handler"),
            _ => METHODS.into_iter().find(is_exported),
        };
        export
            .filter(|_| !self.is_private(file))
            .map(|it| self.candidate(file, it, &Value::Unknown))
            .into_iter()
            .collect()
    }

    fn is_private(&self, file: &Path) -> bool {
        self.segments(file).iter().any(|segment| segment.starts_with('_'))
    }

    /// Any project may have a folder `api`, so the export must look the part.
    fn is_vercel_function(&self, subject: &Subject, default: Option<&Value>) -> bool {
        let is_on_vercel = ["vercel.json", "now.json"].iter().any(|name| self.root.join(name).is_file())
            || subject.module.text.contains("@vercel/");
        let Some(default) = default else {
            return is_on_vercel && subject.module.imports_any(&SERVERS) && subject.module.text.contains(".listen(");
        };
        let is_router = default.as_foreign().is_some_and(|made| made.steps().any(|step| step.name == "Router"));
        let is_server = default.as_foreign().is_some_and(|made| SERVERS.contains(&made.package())) && !is_router;
        let parameters = signature::parameters(default).len();

        match Signature::of(default) {
            _ if is_server => is_on_vercel || walk::stem(subject.path()) == "index",
            Signature::Node | Signature::Web => parameters <= 2,
            _ => default.is_data() || (is_on_vercel && parameters == 0 && !is_router),
        }
    }

    fn candidate(&self, file: &Path, export: &str, config: &Value) -> Candidate {
        let platform = match self.style {
            Style::NextApp | Style::NextPages | Style::NextMiddleware => Platform::Next,
            Style::Vercel => Platform::Vercel,
            Style::Netlify => Platform::Netlify,
            Style::CloudflarePages => Platform::Cloudflare,
        };
        let mut candidate = Candidate::new(file, export, platform, Evidence::Certain);
        let method = export.trim_start_matches("onRequest").to_uppercase();
        let method = Some(method.as_str()).filter(|method| METHODS.contains(method));
        let path =
            config.field("path").items().first().and_then(Value::as_text).map_or_else(|| self.path(file), String::from);
        candidate.handler.triggers = vec![match config.field("schedule") {
            Value::Unknown => Trigger::route(Kind::Http, method, Some(&path)),
            _ => Trigger::new(Kind::Schedule),
        }];
        candidate.handler.root = self.root.clone();
        if self.style == Style::CloudflarePages {
            candidate.handler.bindings = wrangler_config_in(&self.root).unwrap_or_default();
        }
        candidate
    }

    fn segments<'f>(&self, file: &'f Path) -> Vec<&'f str> {
        let folders = walk::folder(file).strip_prefix(&self.tree).into_iter().flatten();
        folders.filter_map(|folder| folder.to_str()).chain([walk::stem(file)]).collect()
    }

    /// The URL's path, with `[id]` as `{id}` and `[...rest]` as `{rest+}`.
    fn path(&self, file: &Path) -> String {
        let mut segments = self.segments(file);
        match self.style {
            Style::Netlify => return format!("/.netlify/functions/{}", segments[0]),
            Style::Vercel => segments.insert(0, "api"),
            _ => {}
        }
        segments.pop_if(|last| matches!(*last, "index" | "route" | "middleware" | "_middleware" | "proxy"));
        let shown = segments.into_iter().filter(|segment| !segment.starts_with(['(', '@']));
        let spelled =
            shown.map(|segment| match segment.strip_prefix('[').map(|_| segment.trim_matches(['[', ']', '.'])) {
                Some(name) if segment.contains("...") || segment.starts_with("[[") => format!("{{{name}+}}"),
                Some(name) => format!("{{{name}}}"),
                None => segment.to_owned(),
            });
        spelled.collect::<Vec<_>>().join("/")
    }
}

/// The site whose folder of functions `dir` is.
fn netlify_site(dir: &Path) -> Option<&Path> {
    if dir.ends_with("netlify/functions") || dir.ends_with("netlify/edge-functions") {
        return dir.ancestors().nth(2);
    }
    let site = dir.ancestors().skip(1).take(3).find(|site| site.join("netlify.toml").is_file())?;
    let config = input::read_toml(&site.join("netlify.toml")).ok()?;
    let base = entry::join(site, config["build"]["base"].as_str().unwrap_or("").trim_start_matches('/'));
    let named = [&config["functions"]["directory"], &config["build"]["functions"], &config["build"]["edge_functions"]];
    let mut named = named.into_iter().filter_map(|name| name.as_str());
    named.any(|name| entry::join(&base, name.trim_start_matches('/')) == dir).then_some(site)
}

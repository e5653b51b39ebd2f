//! Full-stack frameworks: where each keeps its entry points, and where an application of it is deployed.
//!
//! A framework is one file here, with an `app` function that recognises a package, and one in instrument/frameworks.

mod astro;
mod hosting;
mod next;
mod nitro;
mod package;
mod react_router;
mod source;
mod supabase;
mod sveltekit;
mod tanstack_start;

use super::code::Modules;
use super::manifests::wrangler_config_in;
use super::walk;
use crate::base::framework::{EntryFunction, EntryKind, Framework, FrameworkEntry, FunctionRole, Version};
use crate::base::handler::{Handler, Platform, Trigger, TriggerKind, Variables};
use crate::base::paths;
use crate::base::sync::Memo;
use hosting::Hosting;
use package::AppPackage;
use serde_json::Value as Json;
use source::SourceFile;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const FRAMEWORKS: [fn(&AppPackage) -> Option<App>; 6] =
    [next::app, sveltekit::app, nitro::app, astro::app, tanstack_start::app, react_router::app];

type FindEntries = Box<dyn Fn(&SourceFile) -> Vec<EntryPoint> + Send + Sync>;

/// One application of a framework.
struct App {
    root: PathBuf,
    framework: Framework,
    version: Version,
    hosting: Hosting,
    /// The functions that run with every handler.
    hooks: Vec<EntryFunction>,
    settings: Json,
    env: Variables,
    /// Why none of its handlers can be called clean.
    doubt: Option<String>,
    entries: FindEntries,
}

/// A handler, as far as its own file tells.
struct EntryPoint {
    /// What follows the `#` in its id.
    export: String,
    kind: EntryKind,
    trigger: Trigger,
    /// Whether it asks for the platform's edge runtime, whatever the rest of the application does.
    is_edge: bool,
    /// Its own function, after any that run with this handler alone.
    functions: Vec<EntryFunction>,
}

impl EntryPoint {
    fn new(source: &SourceFile, export: &str, kind: EntryKind) -> Self {
        let functions = vec![EntryFunction::new(FunctionRole::Handler, source.path, export)];
        Self { export: export.into(), kind, trigger: Trigger::new(TriggerKind::Http), is_edge: false, functions }
    }

    fn at(self, method: Option<&str>, path: &str) -> Self {
        Self { trigger: Trigger::route(TriggerKind::Http, method, Some(path)), ..self }
    }
}

impl App {
    fn new(
        root: &Path,
        framework: Framework,
        hosting: Hosting,
        entries: impl Fn(&SourceFile) -> Vec<EntryPoint> + Send + Sync + 'static,
    ) -> Self {
        let (hooks, settings, env, doubt) = Default::default();
        let (root, entries) = (root.into(), Box::new(entries));
        Self { root, framework, version: Version::LATEST, hosting, hooks, settings, env, doubt, entries }
    }

    fn handlers(&self, source: &SourceFile) -> Vec<Handler> {
        let entries = if self.hosting == Hosting::Static { Vec::new() } else { (self.entries)(source) };
        entries.into_iter().map(|entry| self.handler(source, entry)).collect()
    }

    fn handler(
        &self,
        source: &SourceFile,
        EntryPoint { export, kind, trigger, is_edge, functions: own }: EntryPoint,
    ) -> Handler {
        let mut deployment = self.hosting.deployment();
        deployment.is_edge |= is_edge;
        let platform = if self.framework == Framework::Next { Platform::Next } else { deployment.platform };
        let mut handler = Handler::new(source.path.into(), export, platform);
        (handler.root, handler.env, handler.triggers) = (self.root.clone(), self.env.clone(), vec![trigger]);
        if matches!(platform, Platform::Cloudflare | Platform::Next) {
            handler.bindings = wrangler_config_in(&self.root).unwrap_or_default();
        }
        (handler.problem, handler.doubt) = (source.problem(), self.doubt.clone());
        if let Hosting::Server(sign) = &self.hosting {
            handler.skipped = Some(format!("a long-running server: {sign}"));
        }
        // A hook that is checked for itself runs once, as the handler.
        let is_other = |hook: &&EntryFunction| !own.iter().any(|it| (&it.file, &it.name) == (&hook.file, &hook.name));
        let functions = self.hooks.iter().filter(is_other).chain(&own).cloned().collect();
        let (name, version, settings) = (self.framework, self.version, self.settings.clone());
        handler.framework = Some(FrameworkEntry { name, version, kind, deployment, functions, settings });
        handler
    }
}

/// The applications that have been met, by their package's folder.
#[derive(Default)]
pub struct Apps(Memo<PathBuf, Option<Arc<App>>>);

impl Apps {
    /// The handlers that a framework finds in `file`. `given` is the path that the user named.
    pub fn examine(&self, file: &walk::FoundFile, given: &Path, modules: &Modules) -> Vec<Handler> {
        if walk::is_auxiliary(&file.path) {
            return Vec::new();
        }
        let source = SourceFile::new(file, given, modules);
        let app = supabase::app_around(&source).map(Arc::new).or_else(|| self.of_package(&file.path, modules));
        let app = app.or_else(|| next::app_around(&source).map(Arc::new));
        app.map(|app| app.handlers(&source)).unwrap_or_default()
    }

    fn of_package(&self, file: &Path, modules: &Modules) -> Option<Arc<App>> {
        let root = paths::package_dir(file)?;
        let recognise = || {
            let package = AppPackage::new(root, modules);
            let mut app = FRAMEWORKS.iter().find_map(|app| app(&package))?;
            app.settings["defined"] = package.defined_constants();
            app.doubt = package.unreadable_config().map(|cause| format!("its configuration cannot be read: {cause}"));
            Some(Arc::new(app))
        };
        self.0.get(root, recognise)
    }
}

/// A URL's path from the folders and file name of a route, with `{id}` for `[id]` and `{rest+}` for `[...rest]`.
/// A group, which is a folder in parentheses, adds nothing, and nor does an `index` at the end.
fn url_path(segments: &[&str]) -> String {
    let parameter = |segment: &&str| match segment.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inside) => {
            let name = inside.trim_matches(['[', ']', '.']).split('=').next().filter(|name| !name.is_empty());
            format!("{{{}{}}}", name.unwrap_or("_"), if inside.contains("...") { "+" } else { "" })
        }
        None => segment.to_string(),
    };
    let segments = segments.strip_suffix(&["index"]).unwrap_or(segments).iter();
    segments.filter(|segment| !segment.starts_with('(')).map(parameter).collect::<Vec<_>>().join("/")
}
